using CsCheck;
using MedReg.Core.Evaluation;
using MedReg.Core.Features;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Kernels;
using MedReg.Core.Methods.Images;
using MedReg.Core.Metrics;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;
using MedReg.Tests.Support;

namespace MedReg.Tests.Core;

public class KernelTests
{
    [Theory]
    [InlineData("vector128")]
    [InlineData("avx2")]
    [InlineData("avx512")]
    public void Vector_kernel_gives_the_bits_of_the_scalar_one(string name) =>
        Gen.Select(Gen.ULong, Gen.Int[1, 20], Gen.Int[1, 20], Gen.Int[1, 9], Gen.Bool)
            .ForAll(60, test =>
            {
                var (seed, width, height, depth, bent) = test;
                var expected = Evaluate(new ScalarKernel(), seed, new(width, height, depth, Affine.Identity), bent);
                var actual = Evaluate(KernelCatalog.All[name](), seed, new(width, height, depth, Affine.Identity), bent);
                Assert.Equal(expected.Positions, actual.Positions);
                Assert.Equal(expected.Moments, actual.Moments);
            });

    [Fact]
    public void Interpolation_reproduces_a_linear_ramp_and_its_gradient()
    {
        var grid = new Grid(9, 9, 9, Affine.Identity);
        var ramp = new Volume(grid, [.. Enumerable.Range(0, grid.Count).Select(i => (byte)grid.Voxel(i).Dot(new(3, 5, 7)))]);
        var cells = new CellVolume(ramp);
        var samples = new SampleSet(SampleSet.Block, default);
        samples.Set(0, new(1.5, 2.25, 3.75), 0);
        samples.Set(1, new(8.6, 1, 1), 0);
        var lookups = new Lookups(samples.Count);

        KernelCatalog.Fastest().Interpolate(samples, cells, Map(Pose.Identity, cells), new(100, -1), lookups, gradients: true);

        Assert.Equal([4200, -1], lookups.Position[..2]);
        Assert.Equal([3f, 5f, 7f], lookups.Gradient.Select(axis => axis[0]));
    }

    [Theory]
    [InlineData("intensity", "mi")]
    [InlineData("intensity", "nmi")]
    [InlineData("intensity-gradient", "mi")]
    public void Gradient_points_the_way_that_finite_differences_do(string feature, string metric)
    {
        var (objective, chart, pose) = Objective(feature, metric);
        double[] gradient = new double[chart.Count],
            differences = new double[chart.Count],
            step = new double[chart.Count];
        objective.Measure(pose, chart, gradient, []);
        for (int i = 0; i < chart.Count; i++)
        {
            foreach (int sign in new[] { 1, -1 })
            {
                step[i] = 0.2 * sign;
                differences[i] += sign * objective.Measure(chart.Move(pose, step)).Value;
            }
            step[i] = 0;
        }
        double cosine =
            SmallMatrix.Dot(gradient, differences)
            / Math.Sqrt(SmallMatrix.Dot(gradient, gradient) * SmallMatrix.Dot(differences, differences));
        Assert.InRange(cosine, 0.98, 1);
    }

    [Fact]
    public void An_evaluation_allocates_nothing()
    {
        var (objective, chart, pose) = Objective("intensity", "mi");
        double[] gradient = new double[chart.Count],
            curvature = new double[chart.Count * chart.Count];
        objective.Measure(pose, chart, gradient, curvature);
        long before = GC.GetAllocatedBytesForCurrentThread();
        objective.Measure(pose, chart, gradient, curvature);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    private static (ISmoothObjective, Chart, Pose) Objective(string feature, string metric)
    {
        var wide = HeadPhantom.Scan(Modality.T2, new(70, 80, 70, Affine.Scaling(4, 4, 4).Pinned(new(35, 40, 35), default)));
        ImageLevel[] levels = [new FeatureLevel(6, TransformModels.Affine, FeatureCatalog.All[feature], 32768, 16)];
        var problem = new ImageProblem(Phantoms.ScanOf(Phantoms.T1), Phantoms.ScanOf(wide), levels, PoseLimits.None, 1)
        {
            Metric = MetricCatalog.All[metric],
        };
        var pose = new Pose(Rotations.About(new(1, 2, 3), 0.06) with { Shift = new(2, -3, 1) });
        return (
            (ISmoothObjective)problem.Prepare(KernelCatalog.Fastest())[0](thread: 0).Objective,
            new(TransformModels.Affine, problem.NewSpace().PivotOf(pose)),
            pose
        );
    }

    private static float[] Map(Pose pose, CellVolume cells)
    {
        var map = new double[CellMap.Length];
        CellMap.Write(pose, default, cells.WorldToCell, map);
        return Array.ConvertAll(map, value => (float)value);
    }

    private static (int[] Positions, double[] Moments) Evaluate(IKernel kernel, ulong seed, Grid grid, bool bent)
    {
        var random = new RandomStream(seed);
        Volume Random(Func<byte> next) => new(grid, [.. Enumerable.Range(0, grid.Count).Select(_ => next())]);
        var cells = new CellVolume(
            Random(() => (byte)random.Below(255)),
            Random(() => (byte)(random.Below(40) == 0 ? 0 : Volume.Top))
        );
        var samples = new SampleSet(2 * SampleSet.Block, default);
        for (int i = 0; i < samples.Count; i++)
            samples.Set(i, random.InBall(grid.Dimensions) * (i == 7 ? 1e12 : 8), 16 * random.Below(16));
        var pose = new Pose(
            Rotations.Uniform(ref random, grid.Dimensions) with
            {
                Shift = grid.Centre,
            },
            bent ? new(random.InBall(2) / 50, random.InBall(2) / 50, random.InBall(2) / 50) : default
        );
        var (lookups, binning, moments) = (new Lookups(samples.Count), Binning.For(16, 256), new double[CellMap.Length]);

        kernel.Interpolate(samples, cells, Map(pose, cells), binning, lookups, gradients: true);
        for (int i = 0; i < samples.Count; i++)
            lookups.Pull[i] = lookups.Position[i] == binning.NoDataPosition ? 0 : (float)random.Normal();
        for (int axis = 0; axis < 3; axis++)
            kernel.AddMoments(samples, lookups.Pull, lookups.Gradient[axis], bent, moments.AsSpan(axis * CellMap.Terms));
        return (lookups.Position, moments);
    }
}
