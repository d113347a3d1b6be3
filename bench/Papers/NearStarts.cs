using System.Diagnostics;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Methods;
using MedReg.Core.Methods.Classic;
using MedReg.Core.Metrics;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;
using MedReg.Pipelines.Jobs;
using static MedReg.Bench.Support.Columns;
using static MedReg.Bench.Support.Trials;

namespace MedReg.Bench.Papers;

/// <summary>Each classic method on BrainWeb, from up to 10 mm and 10 degrees. A pass ends within 1 mm.</summary>
internal static class NearStarts
{
    private const int Count = 6;

    /// <summary>Learnt from a copy of the pair on another grid, with other noise.</summary>
    public static JointPrior Prior(Image t1, Image pd)
    {
        var grid = new Grid(
            110,
            130,
            90,
            (Rotations.About(new(1, 0, 1), 0.1) * Affine.Scaling(1.5, 1.5, 1.5)).Pinned(new(55, 65, 45), pd.Grid.Centre)
        );
        Image Copy(Image image, int seed)
        {
            var copy = new Resampler(image, Interpolation.Linear).Onto(grid, point => point, 0, ComputePool.AllCores);
            return Draw(grid, i => Math.Abs(copy[i] + 5 * RandomStream.For(seed, 0, 0, i).Normal()));
        }
        Image first = Copy(t1, 1),
            second = Copy(pd, 2);
        return JointPrior.FromCounts(
            PriorLearning.FromAligned(ScanOf(first), ScanOf(second), 32),
            32,
            1,
            IntensityWindow.Of(first),
            IntensityWindow.Of(second)
        );
    }

    public static void Run(string[] args)
    {
        Image t1 = Load("brainweb/t1.nii.gz"),
            pd = Load("brainweb/pd.nii.gz");
        (string, SearchOptions)[] methods =
        [
            ("--preset wells", new SearchOptions().WithPreset(Preset.Wells)),
            ("--preset maes", new SearchOptions().WithPreset(Preset.Maes)),
            ("--metric kld", new() { Metric = MetricKind.KullbackLeibler }),
            ("--metric kld --optimizer powell", new() { Metric = MetricKind.KullbackLeibler, Optimizer = OptimizerKind.Powell }),
        ];
        var published = methods
            .Where(method => method.Item2.Optimizer != OptimizerKind.Genetic)
            .Select(method => ($"{method.Item1} --as-published", method.Item2 with { AsPublished = true }));
        foreach (var (name, options) in methods.Concat(published))
        {
            var prior = options.Metric.NeedsPrior() ? Prior(t1, pd) : null;
            var fixedScan = ScanOf(t1, prior?.FixedWindow);
            var results = InParallel(Count, trial =>
            {
                var random = RandomStream.For(2, 0, 0, trial);
                var (pose, clock) = (RandomPose(pd.Grid.Centre, 10, 10, ref random), Stopwatch.StartNew());
                var found = ImagePlanner
                    .For(fixedScan, ScanOf(HeadPhantom.Misplaced(pd, pose), prior?.MovingWindow), options, Pose.Identity, prior)
                    .RunHere(1);
                return (Error: MeanError(fixedScan, found.Pose, pose), clock.Elapsed.TotalSeconds);
            });
            Console.WriteLine(
                $"{Cell(name, -48)}{results.Count(r => r.Error <= 1)}/{Count}  median "
                    + $"{results.Select(r => r.Error).Median():F2} mm  {results.Select(r => r.TotalSeconds).Median():F1} s "
                    + "on one thread"
            );
        }
    }
}
