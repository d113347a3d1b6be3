using System.Diagnostics;
using MedReg.Bench.Support;
using MedReg.Core.Geometry;
using MedReg.Core.Methods.Points;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;
using MedReg.Formats.Points;
using MedReg.Formats.Stored;
using MedReg.Reports;
using static MedReg.Bench.Support.Columns;
using static MedReg.Bench.Support.Trials;

namespace MedReg.Bench.Papers;

/// <summary>Rangarajan, Chui and Duncan's experiment, and harder ones.</summary>
internal static class PointSets
{
    private static readonly (string Name, MatchOptions Options)[] Methods =
    [
        ("default", new()),
        ("MI, paper's", new(Local: true, Kappa: 1)),
        ("softassign", new(PointMethod.Softassign, Local: true)),
        ("ICP", new(PointMethod.ClosestPoints, Local: true)),
    ];

    /// <summary>
    /// The fish, in a unit square, stands in for the paper's contour. The error is its mean of 3 |error| / range.
    /// </summary>
    public static void Paper(string[] args)
    {
        int trials = int.Parse(args.FirstOrDefault("50"), null);
        var contour = Shape("fish_target.txt");
        var rows = (
            from share in new[] { 0, 0.1, 0.2, 0.3 }
            from step in Enumerable.Range(0, 9)
            from trial in Enumerable.Range(0, trials)
            from method in Methods
            select (
                Share: share,
                Noise: 0.01 * step,
                method.Name,
                Result: PaperTrial(
                    contour,
                    share,
                    0.01 * step,
                    RandomStream.For(4, (int)(10 * share), step, trial),
                    method.Options
                )
            )
        ).ToList();
        foreach (var method in rows.GroupBy(row => row.Name))
        {
            var byOutliers = method.GroupBy(row => row.Share).Select(group => $"{group.Average(row => row.Result.Error):F4}");
            Console.WriteLine(
                $"{Cell(method.Key, -12)} mean error {method.Average(row => row.Result.Error):F4}  "
                    + $"({string.Join(", ", byOutliers)})"
                    + $"  {method.Select(row => row.Result.Milliseconds).Median():F2} ms"
            );
        }
        var charts = rows.GroupBy(row => row.Share)
            .Select(panel =>
                new LineChart(
                    $"noise, with {100 * panel.Key:F0} % missing and extra",
                    "error",
                    [
                        .. panel
                            .GroupBy(row => row.Name)
                            .Select(method => new ChartLine(
                                method.Key,
                                [
                                    .. method
                                        .GroupBy(row => row.Noise)
                                        .Select(group => (group.Key, group.Average(row => row.Result.Error))),
                                ]
                            )),
                    ]
                ).ToSvg()
            );
        Directory.CreateDirectory("artifacts");
        using (var file = File.Create("artifacts/points.html"))
            Page.Of("medreg: point matching", Html.Of($"""<div class="row">{charts}</div>""")).WriteTo(file);
    }

    /// <summary>Any rotation, 20 % missing, 20 % extra, and noise of 1 % of the longest side.</summary>
    public static void Shapes(string[] args)
    {
        foreach (var (name, dimensions) in new[] { ("fish_target.txt", 2), ("bunny_target.txt", 3) })
        {
            var shape = Shape(name);
            var results = InParallel(100, trial =>
            {
                var random = RandomStream.For(5, dimensions, 0, trial);
                var truth = Rotations.Uniform(ref random, dimensions) with { Shift = random.InBall(dimensions) };
                var found = PointPlan
                    .For(shape, Spoil(shape, dimensions, 0.2, 0.01, truth, random), dimensions, new() { Seed = trial }, new())
                    .RunHere(1);
                return (
                    Passed: shape.Average(point => (found.Pose.Apply(point) - truth.Apply(point)).Length) <= 0.02,
                    Trusted: found.Doubts.Count == 0
                );
            });
            Console.WriteLine(
                $"{name}: {results.Count(r => r.Passed)}/100 within 2 %; wrong, said ok: "
                    + $"{results.Count(r => r is (false, true))}; right, doubted: {results.Count(r => r is (true, false))}"
            );
        }
    }

    /// <summary>
    /// Whole processes. The scans were taken 24 degrees apart on a turntable; the larger sets are jittered copies.
    /// </summary>
    public static void Dragon(string[] args)
    {
        using var workspace = new Workspace();
        var random = new RandomStream(6);
        Vec3[] first = PointReader.Read(Workspace.Data("points/dragonStandRight_0.txt")).Points,
            second = PointReader.Read(Workspace.Data("points/dragonStandRight_24.txt")).Points;
        double jitter = Extent.Of(first).Radius / 300;
        foreach (int copies in (int[])[1, 1, 1, 1, 10])
        {
            var pose = Rotations.Uniform(ref random, 3) with { Shift = random.InBall(3) };
            void Save(string name, Vec3[] points, Affine map) =>
                File.WriteAllText(
                    workspace.In(name),
                    new PointList(
                        [
                            .. Enumerable
                                .Range(0, copies)
                                .SelectMany(copy =>
                                    points.Select(point => map.Apply(point + random.InBall(3) * (copy > 0 ? jitter : 0)))
                                ),
                        ],
                        3
                    ).ToCsv()
                );
            Save("a.csv", first, Affine.Identity);
            Save("b.csv", second, pose);
            var (seconds, megabytes) = workspace.Measure(Workspace.Medreg, "match", "a.csv", "b.csv", "-o", "out");
            var result = ResultFile.Read(workspace.In("out/result.json"));
            Console.WriteLine(
                $"{copies * first.Length} points: turn "
                    + $"{Decomposition.Of(pose.Inverse() * result.ToPose().Affine, 3).Degrees:F2} degrees, "
                    + $"{result.Verdict}, {seconds:F2} s, {megabytes:F0} MB"
            );
        }
    }

    private static (double Error, double Milliseconds) PaperTrial(
        Vec3[] contour,
        double share,
        double noise,
        RandomStream random,
        MatchOptions method
    )
    {
        var (angle, scale, shift) = (
            random.Between(-45, 45),
            random.Between(0.5, 2),
            new Vec3(random.Between(-0.5, 0.5), random.Between(-0.5, 0.5), 0)
        );
        var truth = (Rotations.About(Vec3.Axis(2), angle * Rotations.RadiansPerDegree) * Affine.Scaling(scale, scale, 1)) with
        {
            Shift = shift,
        };
        var moving = Spoil(contour, 2, share, noise, truth, random);
        var clock = Stopwatch.StartNew();
        var found = PointPlan
            .For(contour, moving, 2, new() { Transform = TransformModels.Similarity }, method)
            .RunHere(1)
            .Pose.Affine;
        double milliseconds = clock.Elapsed.TotalMilliseconds,
            turn = Math.IEEERemainder(Math.Atan2(found.X.Y, found.X.X) / Rotations.RadiansPerDegree - angle, 360);
        return (
            Math.Abs(turn) / 90
                + Math.Abs(found.X.Length - scale) / 1.5
                + (Math.Abs(found.Shift.X - shift.X) + Math.Abs(found.Shift.Y - shift.Y)) / 2,
            milliseconds
        );
    }

    private static Vec3[] Shape(string name)
    {
        var points = PointReader.Read(Workspace.Data($"points/{name}")).Points;
        double size = Enumerable.Range(0, 3).Max(axis => points.Max(point => point[axis]) - points.Min(point => point[axis]));
        var centre = Extent.Of(points).Centre;
        return Array.ConvertAll(points, point => (point - centre) / size);
    }

    /// <summary>Extra points are uniform in the shape's box.</summary>
    private static Vec3[] Spoil(Vec3[] shape, int dimensions, double share, double noise, Affine map, RandomStream random)
    {
        int changed = (int)(share * shape.Length);
        double InBox(int axis) => random.Between(shape.Min(point => point[axis]), shape.Max(point => point[axis]));
        var kept = shape
            .OrderBy(_ => random.Next())
            .Skip(changed)
            .Select(point => point + new Vec3(random.Normal(), random.Normal(), dimensions == 2 ? 0 : random.Normal()) * noise);
        return
        [
            .. kept.Concat(Enumerable.Range(0, changed).Select(_ => new Vec3(InBox(0), InBox(1), InBox(2)))).Select(map.Apply),
        ];
    }
}
