using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Methods;
using MedReg.Core.Methods.Deformable;
using MedReg.Core.Methods.Images;
using MedReg.Core.Numerics;
using MedReg.Core.Optimisation;
using MedReg.Core.Transforms;
using MedReg.Core.Verdict;
using MedReg.Pipelines.Jobs;
using MedReg.Tests.Support;

namespace MedReg.Tests.Core;

/// <summary>The deformable stage from the true pose, on simulated heads with a known bend.</summary>
public class DeformableTests
{
    private static readonly PhantomBend Bend = new(4, dimensions: 3, seed: 1);
    private static readonly Image Bent = HeadPhantom.Scan(Modality.T1, HeadPhantom.Box(2, 2), seed: 2, Bend.Apply);
    private static readonly Vec3 Lesion = new(25, 10, 25);

    [Theory]
    [InlineData(false, 1)]
    [InlineData(true, 1.5)]
    public void A_bend_is_undone_by_the_measure_that_suits_the_contrasts(bool crossModal, double tolerance)
    {
        var found = Deform(Phantoms.ScanOf(Bent), crossModal ? Phantoms.T2 : Phantoms.T1);

        Assert.Equal(crossModal, found.Fit.CrossModal);
        Assert.InRange(Error(found), 0, tolerance);
        Assert.Empty(FieldRules.DoubtsOf(found.Fit));
        var inverse = found.Transform.Inverse(default);
        Assert.All(HeadPhantom.BrainPoints(3), point =>
            Assert.InRange((inverse.Apply(found.Transform.Apply(point)) - point).Length, 0, 1e-3)
        );
    }

    [Fact]
    public void A_rigid_pair_of_two_contrasts_stays_rigid_though_its_affine_pose_is_not()
    {
        var found = Deform(Phantoms.ScanOf(Phantoms.T1), Phantoms.CT, pose: Affine.Scaling(1.006, 0.994, 1));

        var rigid = RigidPlan(Phantoms.ScanOf(Phantoms.T1), Phantoms.CT).RunHere(threads: 2).Pose.Affine;
        Assert.Equal(rigid, found.Pose);
        Assert.InRange(HeadPhantom.BrainPoints(3).Average(at => (found.Transform.Apply(at) - rigid.Apply(at)).Length), 0, 0.3);
        Assert.InRange(found.Fit.Held, 0.5, 1);
    }

    [Theory]
    [InlineData(30, 1)]
    [InlineData(0, 1.03)]
    public void A_rigid_search_that_ends_elsewhere_or_keeps_an_initial_scale_does_not_replace_the_pose(double shift, double scale)
    {
        var fixedScan = Phantoms.ScanOf(Phantoms.T1);
        var shifted = Phantoms.ScanOf(HeadPhantom.Misplaced(Phantoms.CT, Affine.Translation(new(shift, 0, 0))));
        var rigid = ImagePlan.For(fixedScan, shifted, new(), new(Affine.Scaling(scale, 1, 1)));

        var found = Deform(fixedScan, Phantoms.CT, pose: Affine.Scaling(1.006, 0.994, 1), rigid: rigid);

        Assert.Equal(1, found.Pose.X.Length, 1e-9);
        Assert.InRange(HeadPhantom.BrainPoints(3).Average(point => (found.Transform.Apply(point) - point).Length), 0, 0.3);
    }

    [Fact]
    public void A_resection_is_found_and_does_not_drag_the_tissue_around_it()
    {
        var cut = Phantoms.Draw(Bent.Grid, i => DistanceFromLesion(i) < 24 ? 0 : Bent[i]);

        var found = Deform(Phantoms.ScanOf(cut), HeadPhantom.Scan(Modality.T1, Bent.Grid));

        Assert.InRange(found.Fit.Missing, 0.005, 0.06);
        Assert.InRange(Error(found, point => (point - Lesion).Length is > 24 and < 40), 0, 1.5);
    }

    [Fact]
    public void Coil_shading_is_not_missing_tissue()
    {
        var grid = Phantoms.T1.Grid;
        var shaded = Phantoms.Draw(grid, i => Phantoms.T1[i] * Math.Pow(8, grid.VoxelToWorld.Apply(grid.Voxel(i)).Z / 130));

        var found = Deform(Phantoms.ScanOf(Bent), shaded);

        Assert.InRange(found.Fit.Missing, 0, 0.03);
        Assert.InRange(Error(found), 0, 2);
    }

    [Fact]
    public void A_stripped_brain_is_not_pulled_out_to_the_scalp()
    {
        var grid = Phantoms.T1.Grid;
        // The phantom's brain ends at 0.83 of this ellipsoid, and its skull at 0.94.
        static double Depth(Vec3 p) => new Vec3(p.X / (74 - 0.06 * p.Y), p.Y / 94, p.Z / 78).Length;
        static bool IsBrain(Vec3 p) => Depth(p) < 0.82 && p.Z > -40 + 0.35 * Math.Max(0, p.Y);
        var stripped = Phantoms.Draw(grid, i => IsBrain(grid.VoxelToWorld.Apply(grid.Voxel(i))) ? Phantoms.T1[i] : 0);
        var options = new SearchOptions().WithTransform("deformable");

        var plan = ImagePlanner.For(Phantoms.ScanOf(Bent), Phantoms.ScanOf(stripped), options, Pose.Identity);

        Assert.NotNull(((ImageProblem)plan.Problem).Moving.Valid);
        Assert.InRange(Error(plan.RunHere(threads: 2).Deformation, IsBrain), 0, 1.8);
    }

    [Fact]
    public void A_field_between_unrelated_images_is_doubted()
    {
        var found = Deform(Phantoms.ScanOf(Phantoms.T1), Phantoms.Noise(Phantoms.T1.Grid, seed: 1));

        Assert.Contains(FieldRules.DoubtsOf(found.Fit), doubt => doubt is UncertainField);
    }

    [Fact]
    public void What_a_mask_hides_has_no_say()
    {
        var mask = Phantoms.Draw(Bent.Grid, i => DistanceFromLesion(i) > 45 ? 1 : 0);
        // The same head, but 8 mm off.
        var forged = Phantoms.Draw(Bent.Grid, i => DistanceFromLesion(i) < 36 ? Bent[i - 4] : Bent[i]);
        bool IsInside(Vec3 point) => (point - Lesion).Length < 25;

        double masked = Error(Deform(Phantoms.ScanOf(forged).Masked(mask), Phantoms.T1), IsInside);

        Assert.InRange(masked, 0, 4);
        Assert.InRange(Error(Deform(Phantoms.ScanOf(forged), Phantoms.T1), IsInside), 7, 12);
    }

    [Fact]
    public void A_slab_is_matched_up_to_its_faces()
    {
        var found = Deform(Phantoms.ScanOf(Bent), Phantoms.Slices(Phantoms.T1, first: 28, count: 14));

        Assert.InRange(Error(found, point => Bend.Apply(point).Z is > -4 and < 34), 0, 1.2);
    }

    [Fact]
    public void Four_slices_are_enough()
    {
        var found = Deform(Phantoms.ScanOf(Phantoms.Slices(Bent, first: 50, count: 4)), Phantoms.T1);

        Assert.False(found.Fit.CrossModal);
        Assert.InRange(Error(found, point => point.Z is > 11 and < 17), 0, 2);
    }

    [Fact]
    public void More_smoothness_gives_less_strain()
    {
        var bend = new PhantomBend(4, dimensions: 2, seed: 3);
        var slice = Phantoms.ScanOf(HeadPhantom.Scan(Modality.T1, HeadPhantom.Box(1.5, 0), seed: 2, bend.Apply));
        double[] factors = [Elasticity.LeastSmoothness, 1, Elasticity.GreatestSmoothness];

        var fields = Array.ConvertAll(factors, factor => Deform(slice, Phantoms.T1Slice, smoothness: factor).Fit.Quality);

        double[] strains = Array.ConvertAll(fields, field => field.HighJacobian / field.LowJacobian);
        Assert.True(strains[0] > 1.1 * strains[1] && strains[1] > 1.1 * strains[2], string.Join(' ', strains));
        Assert.All(fields, field => Assert.Equal(0, field.Folds));
    }

    [Fact]
    public void Images_that_do_not_overlap_are_left_as_they_are()
    {
        var found = Deform(Phantoms.ScanOf(Phantoms.T1), Phantoms.T2, pose: Affine.Translation(new(5000, 0, 0)));

        Assert.Equal(0, found.Fit.Quality.GreatestShift);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(9)]
    public void A_fold_is_doubted_and_then_repaired_where_it_is(int depth)
    {
        var grid = new Grid(21, 21, depth, Affine.Scaling(-2, 2, 2));
        var field = DisplacementField.Zero(grid);
        field[grid.Index(10, 10, depth / 2)] = new(7, 0, 0);
        Vec3[] near = [.. Enumerable.Range(0, 100).Select(i => grid.Centre + new Vec3(0.07 * i - 3.5, 0.1, 0))];
        Assert.Equal(
            [typeof(Folded), typeof(ImplausibleStrain), typeof(PoorInverse)],
            FieldRules.DoubtsOf(FieldQuality.Of(field, near, voxel: 1, folds: 1)).Select(doubt => doubt.GetType())
        );

        Assert.Equal(0, new FoldRepair(field).Run(ComputePool.AllCores, default));

        Assert.All(near, point => Assert.InRange(field.TangentAt(point).Determinant, 0.04, 3));
        Assert.InRange(FieldQuality.Of(field, near, voxel: 1, folds: 0).RoundTrip, 0, 1e-3);
        Assert.Equal(default, field[grid.Index(2, 2, 0)]);
    }

    private static double DistanceFromLesion(int voxel) => (Bent.Grid.VoxelToWorld.Apply(Bent.Grid.Voxel(voxel)) - Lesion).Length;

    private static RegistrationPlan RigidPlan(Scan fixedScan, Image moving) =>
        ImagePlan.For(fixedScan, Phantoms.ScanOf(moving), new(), Pose.Identity);

    private static FoundField Deform(
        Scan fixedScan,
        Image moving,
        Affine? pose = null,
        double smoothness = 1,
        RegistrationPlan rigid = null
    )
    {
        rigid ??= RigidPlan(fixedScan, moving);
        var stage = new DeformableStage(fixedScan, Phantoms.ScanOf(moving), new(smoothness), () => rigid);
        using var context = new StageContext(rigid.Problem, evaluator: null, default);
        var start = SearchState.Start with { Population = [new(new(pose ?? Affine.Identity), default)] };
        var end = stage.Advance(start, context);
        return new(end.Deformation, end.Population[0].Pose.Affine, end.Fit);
    }

    private static double Error(FoundField found, Func<Vec3, bool> where = null) =>
        HeadPhantom
            .BrainPoints(3)
            .Where(where ?? (_ => true))
            .Average(point => (found.Transform.Apply(point) - Bend.Apply(point)).Length);
}
