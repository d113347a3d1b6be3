using MedReg.Core.Evaluation;
using MedReg.Core.Transforms;

namespace MedReg.Core.Optimisation;

/// <summary>
/// Generations of a genetic search at one level. Every individual climbs to its local optimum before it is ranked, and the
/// elite always survive, one to a niche.
/// </summary>
/// <param name="Level">An index into the problem's levels.</param>
/// <param name="Keep">How many distinct optima survive a generation.</param>
/// <param name="Steps">The most steps of each climb.</param>
internal sealed record GeneticStage(int Level, int Keep, int Steps) : IStage
{
    public int Rounds { get; init; } = 1;

    /// <summary>New random individuals in each generation.</summary>
    public int Immigrants { get; init; }

    /// <summary>Individuals bred from the survivors in each generation.</summary>
    public int Children { get; init; }

    /// <summary>Random places that each immigrant tries before it climbs.</summary>
    public int Shifts { get; init; }

    public SearchState Advance(SearchState state, int round, StageContext context)
    {
        var outcomes = context.Run(Offspring(state, context));
        var candidates = state.Population.Concat(outcomes.Select(outcome => new Candidate(outcome.Pose, outcome.Score)));
        var ranked = context.Rank(candidates, Level, Math.Max(2, Keep));
        return state.After(context.Summarise(Level, ranked, outcomes), ranked.Take(Keep));
    }

    private OnDemand<Work> Offspring(SearchState state, StageContext context)
    {
        var breeder = new Breeder(context.Space, context.Problem.AllLevels[Level].Model);
        // The headers' pose is a candidate like any other.
        Pose[] given = state.Population.Count == 0 ? context.StartingPoses() : [];
        Work Individual(int index)
        {
            if (index < given.Length)
                return new ClimbWork(Level, given[index], Steps, Stream: context.StreamOf(state, Level, -1 - index).Next());
            int number = index - given.Length;
            var random = context.StreamOf(state, Level, number);
            if (number < Immigrants)
                return new ClimbWork(Level, breeder.Immigrant(ref random), Steps, Shifts, random.Next());
            return new ClimbWork(Level, breeder.Child(state.Population, ref random), Steps, Stream: random.Next());
        }
        return new(given.Length + Immigrants + Children, Individual);
    }
}
