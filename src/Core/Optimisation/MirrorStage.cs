using MedReg.Core.Geometry;
using MedReg.Core.Transforms;

namespace MedReg.Core.Optimisation;

/// <summary>
/// Looks for a better fit among the mirror images, which a flipped header or a section laid face down would give. It changes
/// no pose: the verdict reports what it finds.
/// </summary>
internal sealed record MirrorStage(GeneticStage Search) : IStage
{
    /// <summary>It gets one island for so many of the search's own, since a long search may be a sign of a mirror.</summary>
    private const int IslandsPerMirrored = 6;

    /// <summary>
    /// A mirror image is better from this lead on. Symmetric bodies fit theirs as well as themselves, within noise.
    /// </summary>
    public const double ClearLead = 1.05;

    public int Rounds => 1;

    /// <summary>The poses that are one reflection from those of <paramref name="space"/>.</summary>
    public static PoseSpace Mirrored(PoseSpace space)
    {
        var initial = new Pose(space.Limits.Initial.Affine * Affine.Scaling(-1, 1, 1));
        return new(space.Fixed, space.Moving, space.Dimensions, space.Limits with { Initial = initial });
    }

    public SearchState Advance(SearchState state, StageContext context)
    {
        var space = context.Space;
        var winner = state.Finalists[0].Pose;
        IslandWork[] islands =
        [
            .. Enumerable
                .Range(0, state.Islands / IslandsPerMirrored)
                .Select(number => Search.IslandOf(number, state, parents: [], mirrored: true)),
        ];

        // A nearly symmetric body fits its own mirror image, one reflection from the true pose.

        var reflections = new Breeder(space, TransformModels.Rigid).Reflections(winner);
        var found = Islands.Run(islands, [(Search.LastTwo, [.. reflections.Select(pose => new Individual(pose))])], context);
        var best = context.Rank(found.SelectMany(optima => optima), Search.Level, most: 1)[0];
        return state.NextStage(context.Summarise(Search.Level, state.Finalists), state.Population) with { Mirrored = best };
    }
}
