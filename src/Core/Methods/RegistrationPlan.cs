using MedReg.Core.Evaluation;
using MedReg.Core.Kernels;
using MedReg.Core.Numerics;
using MedReg.Core.Optimisation;
using MedReg.Core.Verdict;

namespace MedReg.Core.Methods;

/// <summary>
/// One registration of any kind: the problem for the workers, the stages in order, and what the verdict demands.
/// </summary>
internal sealed record RegistrationPlan(Problem Problem, IStage[] Stages, VerdictPlan Verdict)
{
    public int Rounds => Stages.Sum(stage => stage.Rounds);

    /// <summary>Whether a stored state has all that the remaining rounds and the verdict will ask of it.</summary>
    public bool CanResume(SearchState state)
    {
        int done = state.History.Count;
        int beforeFinal = Stages.TakeWhile(stage => stage is not LocalStage { IsFinal: true }).Sum(stage => stage.Rounds);
        return done <= Rounds
            && (done == 0 || state.Population.Count > 0)
            && (done <= beforeFinal || state.Finalists.Count > 0)
            && state.History.All(round => round.Level >= 0 && round.Level < Problem.AllLevels.Count);
    }

    /// <summary>Runs the rounds that remain after <paramref name="state"/>, reporting each, and gives the verdict.</summary>
    public Alignment Run(IEvaluator evaluator, SearchState state, Action<SearchState>? progress, CancellationToken cancellation)
    {
        var context = new StageContext(Problem, evaluator, cancellation);
        int firstRound = 0;
        foreach (var stage in Stages)
        {
            while (state.History.Count < firstRound + stage.Rounds)
            {
                state = stage.Advance(state, state.History.Count - firstRound, context);
                progress?.Invoke(state);
            }
            firstRound += stage.Rounds;
        }
        return new Assessor(Verdict, context).Assess(state);
    }

    /// <summary>From start to verdict, on threads of its own.</summary>
    public Alignment RunHere(int threads, IKernel? kernel = null)
    {
        using var pool = new ComputePool(threads);
        using var evaluator = new ThreadEvaluator(Problem, kernel ?? KernelCatalog.Fastest(), pool);
        return Run(evaluator, SearchState.Start, progress: null, CancellationToken.None);
    }
}
