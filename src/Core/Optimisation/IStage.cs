namespace MedReg.Core.Optimisation;

/// <summary>
/// One step of a registration: it takes the transform found so far, and hands on a better one. It works in rounds, and all
/// that it remembers between them is in the state, so a run can be stopped and resumed after any round.
/// </summary>
internal interface IStage
{
    /// <summary>The most rounds that it takes.</summary>
    int Rounds { get; }

    /// <summary>Its part in a progress bar.</summary>
    int Weight => Rounds;

    /// <summary>How much of that part is done after so many rounds.</summary>
    double FractionAfter(double rounds) => rounds / Rounds;

    /// <summary>Whether a stored state that stopped in this stage has what the stage keeps there.</summary>
    bool CanResume(SearchState state) => state.Deformation is null;

    /// <summary>The same for a state that stopped after it, as the last stage.</summary>
    bool CanResumeAfter(SearchState state) => state.Deformation is null;

    /// <summary>Runs one round, and returns <see cref="SearchState.NextRound"/> or <see cref="SearchState.NextStage"/>.</summary>
    SearchState Advance(SearchState state, StageContext context);
}
