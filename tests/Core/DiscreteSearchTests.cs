using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Kernels;
using MedReg.Core.Methods.Deformable;
using MedReg.Core.Methods.Deformable.Discrete;
using MedReg.Core.Methods.Images;
using MedReg.Core.Numerics;
using MedReg.Core.Optimisation;
using MedReg.Core.Transforms;
using MedReg.Tests.Support;

namespace MedReg.Tests.Core;

/// <summary>
/// The discrete search, the trust map and the choice of a pose, on simulated textures with known displacements.
/// </summary>
public class DiscreteSearchTests
{
    private static readonly Grid Cube = new(64, 64, 64, Affine.Scaling(2, 2, 2).Pinned(new(31.5, 31.5, 31.5), default));
    private static readonly Volume Knots = Phantoms.ScanOf(Phantoms.Noise(new(48, 48, 48, Affine.Identity), seed: 5)).Intensity;
    private static readonly Scan Still = Texture(point => point);

    [Fact]
    public void Distances_are_plain_sums_of_absolute_differences_on_any_processor()
    {
        var random = new RandomStream(3);
        var image = new ulong[64];
        foreach (ref ulong word in image.AsSpan())
            word = random.Next();
        ulong[] samples = [0, ulong.MaxValue, random.Next()];
        int[] offsets = [-4, 9, 30];
        static int Plain(ulong a, ulong b) =>
            BitConverter.GetBytes(a).Zip(BitConverter.GetBytes(b), (x, y) => Math.Abs(x - y)).Sum();

        var sums = DescriptorKernel.Distances(image, start: 6, offsets, samples);

        for (int shift = 0; shift < DescriptorKernel.RunLength; shift++)
            Assert.Equal(offsets.Zip(samples, (offset, sample) => Plain(image[6 + offset + shift], sample)).Sum(), sums[shift]);
        var vectors = MemoryMarshal.Cast<ulong, Vector256<ulong>>(image.AsSpan());
        for (int i = 0; i + 4 < image.Length; i++)
            Assert.Equal(
                Plain(image[i], image[i + 4]),
                (int)DescriptorKernel.PortableDistance(vectors[i / 4], vectors[i / 4 + 1])[i % 4]
            );
    }

    [Fact]
    public void A_shift_of_several_features_is_found_across_contrasts_with_the_same_bits_on_any_threads()
    {
        static Vec3 Bulge(Vec3 point) => point + new Vec3(14, 0, 0) * Math.Exp(-point.Dot(point) / (2 * 35 * 35));
        var bulged = Texture(Bulge, contrast: value => Math.Abs(value - 110));

        var field = Search(bulged, threads: 1).Field;

        Assert.InRange(Points(point => point.Length < 25).Average(point => (field.Apply(point) - Bulge(point)).Length), 0, 1.5);
        Assert.Equal(field.Components, Search(bulged, threads: 3).Field.Components);
    }

    [Fact]
    public void Tissue_slides_along_a_boundary()
    {
        static Vec3 Slide(Vec3 point) => point + new Vec3(0, point.X > 0 ? 6 : -6, 0);

        var field = Search(Texture(Slide), threads: 2).Field;

        // These points lie one to two nodes from the boundary, where an elastic field would be off by half of the slide.
        var beside = Points(point => Math.Abs(point.X) is > 6 and < 12 && point.Length < 45);
        Assert.InRange(beside.Average(point => (field.Apply(point) - Slide(point)).Length), 0, 1);
    }

    [Fact]
    public void Trust_is_low_where_the_images_are_unrelated_and_zero_where_one_has_no_data()
    {
        var damaged = Texture(point => point.X > 0 ? new(point.Z + 50, -point.X, point.Y) : point)
            .Masked(Phantoms.Draw(Cube, i => Cube.Voxel(i).Z < 48 ? 1 : 0));

        var trust = TrustMap.Of(Search(damaged, threads: 2), new(damaged, Still, Affine.Identity), held: null);

        Assert.InRange(TrustMap.MeanOver(trust, Points(point => point.X < -15 && point.Z < 20)), 0.85, 1);
        Assert.InRange(TrustMap.MeanOver(trust, Points(point => point.X > 15 && point.Z < 20)), 0.1, 0.6);
        Assert.Equal(0, TrustMap.MeanOver(trust, Points(point => point.Z > 42)));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void The_pose_with_the_best_coarse_field_is_chosen_and_the_searchs_own_is_kept_for_the_verdict(bool isSearchRight)
    {
        Scan t1 = Phantoms.ScanOf(Phantoms.T1),
            t2 = Phantoms.ScanOf(HeadPhantom.Misplaced(Phantoms.T2, Phantoms.FarPose));
        Candidate right = new(new(Phantoms.FarPose), new(1, 1, 1)),
            upsideDown = right with { Pose = new(Phantoms.FarPose * Rotations.About(Vec3.Axis(1), Math.PI)) };
        Candidate[] finalists = isSearchRight ? [right, upsideDown] : [upsideDown, right];
        var problem = ImagePlan.For(t1, t2, new(), Pose.Identity).Problem;
        using var context = new StageContext(problem, evaluator: null, default);

        var chosen = new FieldPoseStage(t1, t2).Advance(new([finalists[0]], finalists, []), context).Population;

        Assert.InRange(Phantoms.Error(chosen[0].Pose.Affine, Phantoms.FarPose), 0, isSearchRight ? 0 : 3);
        Assert.Equal(finalists[0], chosen[^1]);
    }

    private static DiscreteField Search(Scan fixedScan, int threads)
    {
        using var pool = new ComputePool(threads);
        return new DiscreteSearch(fixedScan, Still, smoothness: 1, pool, default).Run(Affine.Identity);
    }

    private static Vec3[] Points(Func<Vec3, bool> where) =>
        [.. Enumerable.Range(0, Cube.Count / 11).Select(i => Cube.VoxelToWorld.Apply(Cube.Voxel(11 * i))).Where(where)];

    /// <summary>Random values 6 mm apart, interpolated at the mapped positions.</summary>
    private static Scan Texture(Func<Vec3, Vec3> map, Func<double, double> contrast = null)
    {
        double ValueAt(int voxel) => Knots.At(map(Cube.VoxelToWorld.Apply(Cube.Voxel(voxel))) / 6 + new Vec3(24, 24, 24));
        return Phantoms.ScanOf(Phantoms.Draw(Cube, i => contrast?.Invoke(ValueAt(i)) ?? ValueAt(i)));
    }
}
