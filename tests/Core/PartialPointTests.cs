using MedReg.Core.Geometry;
using MedReg.Core.Methods.Points;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;
using MedReg.Core.Verdict;
using MedReg.Tests.Support;

namespace MedReg.Tests.Core;

public class PartialPointTests
{
    [Fact]
    public void Two_scans_of_a_surface_that_share_half_their_points_are_matched()
    {
        var found = Match(Scan(-1, 0.35, seed: 1), Scan(-0.35, 1, seed: 2), Phantoms.FarPose, TransformModels.Rigid);
        Assert.InRange(Phantoms.Error(found.Pose.Affine, Phantoms.FarPose), 0, 0.5);
        Assert.Empty(found.Doubts);
    }

    [Fact]
    public void A_part_of_a_cloud_does_not_swell_to_the_whole()
    {
        var random = new RandomStream(4);
        Vec3[] knots = [.. Enumerable.Range(0, 60).Select(_ => random.InBall(3) * 70)];
        Vec3[] whole =
        [
            .. Enumerable
                .Range(0, 3000)
                .Select(i => knots[i % 60] + (knots[(i + 1) % 60] - knots[i % 60]) * (0.4 * random.NextDouble())),
        ];

        var found = Match(whole, Array.FindAll(whole, point => point.X > 0), Phantoms.FarPose, TransformModels.Affine);

        Assert.InRange(Phantoms.Error(found.Pose.Affine, Phantoms.FarPose), 0, 1.5);
    }

    [Fact]
    public void A_filled_body_is_no_surface()
    {
        var random = new RandomStream(5);
        Assert.False(Surface.Describes([.. Enumerable.Range(0, 6000).Select(_ => random.InBall(3))]));
        Assert.True(Surface.Describes(Scan(-1, 1, seed: 3)));
    }

    private static Alignment Match(Vec3[] fixedPoints, Vec3[] moving, Affine pose, ITransformModel model) =>
        PointPlan.For(fixedPoints, Array.ConvertAll(moving, pose.Apply), 3, new() { Transform = model }, new()).RunHere(2);

    /// <summary>Points of a lumpy ball whose directions lie between two values of x.</summary>
    internal static Vec3[] Scan(double from, double to, ulong seed)
    {
        var shape = new RandomStream(7);
        Vec3[] lumps = [.. Enumerable.Range(0, 40).Select(_ => shape.Direction(3))];
        var random = new RandomStream(seed);
        var directions = Enumerable.Range(0, 16000).Select(_ => random.Direction(3)).Where(way => way.X > from && way.X < to);
        return [.. directions.Select(way => way * (40 + lumps.Sum(lump => 9 * Math.Exp(30 * (lump.Dot(way) - 1)))))];
    }
}
