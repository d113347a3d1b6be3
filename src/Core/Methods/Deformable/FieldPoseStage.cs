using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Methods.Deformable.Discrete;
using MedReg.Core.Optimisation;
using MedReg.Core.Transforms;
using MedReg.Core.Verdict;

namespace MedReg.Core.Methods.Deformable;

/// <summary>
/// Chooses the pose from which the field starts, by trying a coarse field from each candidate. Between different people, the best
/// affine score often belongs to a pose that fits only the body's outline. The search's own pose stays last in the population.
/// </summary>
internal sealed class FieldPoseStage(Scan fixedScan, Scan movingScan) : IStage
{
    /// <summary>The number of trials of each kind: rival poses, translations to either side, and recentrings.</summary>
    private const int Alternatives = 3;

    /// <summary>The coarse fields are stiffer than the final one, so that they cannot fit a wrong pose.</summary>
    private const double Smoothness = 2;

    public int Rounds => 1;

    public SearchState Advance(SearchState state, StageContext context)
    {
        var next = state with { Stage = state.Stage + 1 };
        var rivals = state.Finalists.Skip(1).Take(Alternatives);
        // A rival that is too weak to raise a doubt is not worth a trial.
        double least = state.Finalists[0].Score.Fitness / Assessor.LeadWithoutRival;
        Pose[] plausible = [.. rivals.Where(rival => rival.Score.Fitness > least).Select(rival => rival.Pose)];
        if (plausible.Length == 0)
            return next;

        var search = new DiscreteSearch(fixedScan, movingScan, Smoothness, context.Local.Pool, context.Cancellation);
        var space = context.Space;
        var searched = state.Population[0];
        List<Pose> candidates = [searched.Pose];
        foreach (var pose in (Pose[])[space.Limits.Initial, .. plausible, .. AlongTheBody(space)])
        {
            // Poses that are this close lead to the same field.
            if (space.Allows(pose) && candidates.TrueForAll(known => space.Distance(known, pose) > search.Reach / 2))
                candidates.Add(pose);
        }
        if (candidates.Count == 1)
            return next;
        var best = candidates.MaxBy(pose => Evidence(pose, search, space) * (pose == searched.Pose ? Support.Full : 1));
        if (best == searched.Pose)
            return next;
        for (int round = 0; round < Alternatives; round++)
            best = Recentred(best, search, space);
        return next with { Population = [searched with { Pose = best }, searched] };
    }

    /// <summary>
    /// The pose moved by its coarse field's mean displacement, which leaves the field's reach for the deformation.
    /// </summary>
    private Pose Recentred(Pose pose, DiscreteSearch search, PoseSpace space)
    {
        var field = search.Sketch(pose.Affine);
        var shared = new PosedPair(fixedScan, movingScan, pose.Affine).Shared(space.Fixed.Points, field);
        if (field is null || shared.Length == 0)
            return pose;
        var moved = new Pose(
            pose.Affine
                * Affine.Translation(shared.Aggregate(default(Vec3), (sum, point) => sum + field.At(point)) / shared.Length)
        );
        return space.Allows(moved) ? moved : pose;
    }

    /// <summary>
    /// The voxel axis along which the field of view cuts the body most: its end sections over its mean section.
    /// </summary>
    private static (Vec3 Axis, double Cut) BodyAxis(Scan scan)
    {
        var outline = scan.Foreground.Grid;
        var cells = Array.ConvertAll(scan.Foreground.Body.Points, outline.VoxelToWorld.Inverse().Apply);
        double CutAlong(int axis) =>
            (double)cells.Count(cell => cell[axis] < 0.5 || cell[axis] > outline.Size(axis) - 1.5)
            * outline.Size(axis)
            / cells.Length;
        return Enumerable
            .Range(0, outline.Dimensions)
            .Select(axis => (outline.VoxelToWorld.Column(axis), Cut: CutAlong(axis)))
            .MaxBy(each => each.Cut);
    }

    /// <summary>
    /// The initial orientation with the centroids matched, and moved along the body in equal steps within half the longer
    /// foreground's length. Headers usually give a body's orientation, but not the position along it.
    /// </summary>
    private IEnumerable<Pose> AlongTheBody(PoseSpace space)
    {
        var centred = space.Centred(space.Limits.Initial.Affine).Affine;
        var (ofFixed, ofMoving) = (BodyAxis(fixedScan), BodyAxis(movingScan));
        var along = (ofFixed.Cut > ofMoving.Cut ? centred.ApplyLinear(ofFixed.Axis) : ofMoving.Axis).Normalised();
        // A uniform length is 12^(1/2) standard deviations.
        double range =
            Math.Sqrt(3)
            * Math.Max(space.Moving.Extent.SpreadAlong(along), space.Fixed.Extent.Mapped(centred).SpreadAlong(along));
        return Enumerable
            .Range(-Alternatives, 2 * Alternatives + 1)
            .OrderBy(Math.Abs)
            .Select(step => new Pose(Affine.Translation(along * (range * step / (Alternatives + 1))) * centred));
    }

    /// <summary>
    /// The descriptors' match under the coarse field, times the overlap's fourth root, times the prior on strain.
    /// </summary>
    private double Evidence(Pose pose, DiscreteSearch search, PoseSpace space)
    {
        var field = search.Sketch(pose.Affine);
        int shared = new PosedPair(fixedScan, movingScan, pose.Affine).Shared(space.Fixed.Points, field).Length;
        return search.MatchOf(field, pose.Affine)
            * Math.Sqrt(Math.Sqrt((double)shared / space.Fixed.Points.Length))
            * space.Plausibility(pose);
    }
}
