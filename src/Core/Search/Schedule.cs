using MedReg.Core.Evaluation;

namespace MedReg.Core.Search;

/// <summary>One batch of the search: a generation of the genetic algorithm, or the survivors' climb at a finer level.</summary>
/// <param name="Level">An index into the problem's levels.</param>
/// <param name="Keep">How many distinct optima survive it.</param>
/// <param name="Steps">The most steps of each climb.</param>
/// <param name="Immigrants">New random individuals.</param>
/// <param name="Children">Individuals bred from the survivors. With neither, the survivors themselves climb.</param>
/// <param name="Shifts">Random places that each immigrant tries before it climbs.</param>
internal sealed record Round(int Level, int Keep, int Steps, int Immigrants = 0, int Children = 0, int Shifts = 0)
{
    /// <summary>Whether it sets the survivors aside and climbs from the initial pose, and from that with the centroids matched.</summary>
    public bool Restarts { get; init; }

    public bool Breeds => Immigrants + Children > 0;
}

/// <summary>The whole search, decided before it starts.</summary>
/// <param name="Levels">From coarse to fine.</param>
/// <param name="Rounds">In order.</param>
/// <param name="Verdict">How the result is judged.</param>
internal sealed record Schedule(LevelPlan[] Levels, Round[] Rounds, VerdictPlan Verdict);
