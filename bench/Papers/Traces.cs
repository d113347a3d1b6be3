using MedReg.Core.Evaluation;
using MedReg.Core.Features;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Kernels;
using MedReg.Core.Methods;
using MedReg.Core.Methods.Classic;
using MedReg.Core.Metrics;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;
using MedReg.Reports;
using static MedReg.Bench.Support.Columns;
using static MedReg.Bench.Support.Trials;

namespace MedReg.Bench.Papers;

/// <summary>The papers' plots of a metric along one parameter, as figures here and as charts in artifacts/traces.html.</summary>
internal static class Traces
{
    public static void Run(string[] args)
    {
        var charts = new List<Html>();
        void Trace(
            string name,
            Image first,
            Image second,
            SearchOptions options,
            ProbeAxis axis,
            JointPrior? prior = null,
            bool fill = false
        )
        {
            var problem = Probe.ProblemFor(
                ScanOf(first, prior?.FixedWindow),
                ScanOf(second, prior?.MovingWindow),
                options,
                prior,
                Pose.Identity,
                fill
            );
            using var evaluator = new ThreadEvaluator(problem, KernelCatalog.Fastest(), ComputePool.AllCores);
            double[] values = [.. Probe.Run(problem, [axis], evaluator, default).Select(row => row.Score.Value)];
            int top = Array.IndexOf(values, values.Max()),
                left = top,
                right = top;
            while (left > 0 && values[left - 1] < values[left])
                left--;
            while (right < values.Length - 1 && values[right + 1] < values[right])
                right++;
            int[] peaks =
            [
                .. Enumerable
                    .Range(1, values.Length - 2)
                    .Where(i => i != top && values[i] > values[i - 1] && values[i] > values[i + 1]),
            ];
            double strongest = peaks
                .Select(i => (values[i] - values.Min()) / (values[top] - values.Min()))
                .DefaultIfEmpty()
                .Max();
            Console.WriteLine(
                $"{Cell(name, -34)} best {axis.Name} = {Cell(axis.Values[top], 4, "G3")}  basin "
                    + $"{Cell(axis.Values[right] - axis.Values[left], 4, "G3")}  other maxima {Cell(peaks.Length, 3)}, "
                    + $"strongest {strongest:F2}"
            );
            charts.Add(new LineChart(axis.Name, "value", [new(name, [.. axis.Values.Zip(values)])]).ToSvg());
        }

        var slice = Load("itk-slices/BrainT1SliceBorder20.png");
        double[] shuffled = [.. Enumerable.Range(0, slice.Grid.Count).Select(i => slice[i])];
        var random = new RandomStream(1);
        for (int swap = 0; swap < 30_000; swap++)
        {
            int a = random.Below(shuffled.Length),
                b = random.Below(shuffled.Length);
            (shuffled[a], shuffled[b]) = (shuffled[b], shuffled[a]);
        }
        foreach (var (name, image) in new[] { ("original", slice), ("shuffled", Draw(slice.Grid, i => shuffled[i])) })
            Trace($"Maes: {name}", image, image, new() { Interpolation = GridInterpolation.PartialVolume }, new("rz", 30, 241));

        Image t1 = Load("brainweb/t1.nii.gz"),
            pd = Load("brainweb/pd.nii.gz");
        var learnt = NearStarts.Prior(t1, pd);
        foreach (
            var (axis, fill) in new (ProbeAxis, bool)[]
            {
                (new("tx", 40, 41), true),
                (new("rz", 40, 41), true),
                (new("tx", 150, 61), false),
            }
        )
        {
            foreach (string metric in (string[])["kld", "ml", "mi"])
                Trace(
                    $"Chung: {metric}, {(fill ? "filled" : "overlap only")}",
                    t1,
                    pd,
                    new() { Metric = MetricCatalog.All[metric] },
                    axis,
                    metric == "mi" ? null : learnt,
                    fill
                );
        }

        var square = new Grid(256, 256, 1, Affine.Identity);
        Image Circles(double[] greys) =>
            Draw(square, i => greys.ElementAtOrDefault((int)((square.Voxel(i) - square.Centre).Length / 18)));
        foreach (string feature in (string[])["intensity", "edgeness"])
            Trace(
                $"Butz: circles, {feature}",
                Circles([250, 200, 150, 100, 50]),
                Circles([100, 250, 50, 200, 150]),
                new() { Feature = FeatureCatalog.All[feature], Radius = 3 },
                new("scale", 55, 111)
            );

        Directory.CreateDirectory("artifacts");
        using (var file = File.Create("artifacts/traces.html"))
            Page.Of("medreg: traces", Html.Of($"""<div class="row">{charts}</div>""")).WriteTo(file);
    }
}
