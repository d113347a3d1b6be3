using MedReg.Bench.Suites;
using MedReg.Bench.Support;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Methods;
using MedReg.Core.Numerics;
using MedReg.Formats.Stored;
using MedReg.Pipelines.Inputs;
using static MedReg.Bench.Support.Columns;

namespace MedReg.Bench.Peers;

/// <summary>The deformable transform on pictures, on rigid pairs and as the images grow, as whole processes.</summary>
internal sealed class Deformations(Workspace workspace)
{
    /// <summary>In pixels, slightly above the median landmark errors in docs/performance.md.</summary>
    private static readonly Threshold AffineHistology = new(MostError: 7.8),
        DeformedHistology = new(MostError: 4.4);

    /// <summary>The mean distance in mm of a rigid pair's deformation from its rigid result. A PET gives more.</summary>
    private static readonly Threshold RigidPairDrift = new(MostError: 0.2),
        PetDrift = new(MostError: 0.27);

    private readonly List<string> shortfalls = [];

    public static void Run(string[] args)
    {
        using var workspace = new Workspace();
        var bench = new Deformations(workspace);
        (string Name, Action Run)[] parts = [("histology", bench.Histology), ("rigid", bench.RigidPairs), ("sizes", bench.Sizes)];
        foreach (var part in parts.Where(part => args.Length == 0 || args.Contains(part.Name)))
            part.Run();
        RegressionException.ThrowIfAny(bench.shortfalls);
    }

    private static double[] Errors(ResultRecord result, Vec3[] points, Vec3[] partners)
    {
        var transform = result.ToTransform();
        return [.. points.Zip(partners, (point, partner) => (transform.Apply(point) - partner).Length)];
    }

    private void Histology()
    {
        foreach (
            var (transform, threshold) in new[] { ("affine", AffineHistology), (SearchOptions.DeformableName, DeformedHistology) }
        )
        {
            List<double[]> errors = [];
            foreach (var pair in KnownPair.All().Where(pair => pair.Set == "histology"))
            {
                var landmarks = pair.ReadLandmarks();
                var result = Register(pair.Fixed, pair.Moving, transform).Result;
                errors.Add(Errors(result, [.. landmarks.Select(each => each.Fixed)], [.. landmarks.Select(each => each.Moving)]));
            }
            double all = errors.SelectMany(pair => pair).Median();
            double ofMedians = errors.Select(pair => pair.Median()).Median();
            Print(
                $"histology, {transform}",
                $"median {all:F2} px",
                $"of pairs' medians {ofMedians:F2}, of their means {errors.Select(pair => pair.Average()).Median():F2}"
            );
            Check($"histology, {transform}", threshold, all);
        }
    }

    private void RigidPairs()
    {
        foreach (var (name, _, fixedPath, movingPath, _, _) in KnownPair.All().Where(pair => pair.Suite == "rigid"))
        {
            var threshold = name == "pet-mr" ? PetDrift : RigidPairDrift;
            RigidPair($"{name}, from its rigid answer", threshold, fixedPath, movingPath);
            RigidPair($"{name}, with the roles swapped", threshold, movingPath, fixedPath);
        }
    }

    private void RigidPair(string name, Threshold threshold, string fixedPath, string movingPath)
    {
        var rigid = Register(fixedPath, movingPath, "rigid").Result.ToPose();
        var (result, cost) = Register(fixedPath, movingPath);
        var body = InputImage.Load(new(fixedPath)).Scan.Foreground.Body.Points;
        double drift = Errors(result, body, Array.ConvertAll(body, rigid.Apply)).Average();
        Print(name, $"{drift:F2} mm", cost);
        Check(name, threshold, drift);
    }

    private void Check(string name, Threshold threshold, double error)
    {
        if (threshold.Shortfall(misses: double.IsFinite(error) ? 0 : 1, error) is { } shortfall)
            shortfalls.Add($"{name}: {shortfall}");
    }

    private void Sizes()
    {
        foreach (double times in (double[])[0.1, 0.3, 1, 3, 10])
        {
            string Resized(string subject)
            {
                var image = Trials.Load($"oasis/{subject}_t1.nii.gz");
                int Size(int axis) => (int)Math.Round(image.Grid.Size(axis) * Math.Cbrt(times));
                var grid = image.Grid.Resized(Size(0), Size(1), Size(2));
                return workspace.Save(
                    $"{subject}.nii",
                    new Resampler(image, Interpolation.Linear).Onto(grid, point => point, 0, ComputePool.AllCores)
                );
            }
            Print($"brains, {times} times the voxels", "", Register(Resized("1000"), Resized("1001")).Cost);
        }
    }

    private static void Print(string name, string figure, string cost) =>
        Console.WriteLine($"{Cell(name, -36)}{Cell(figure, -16)}{cost}");

    private (ResultRecord Result, string Cost) Register(
        string first,
        string second,
        string transform = SearchOptions.DeformableName
    )
    {
        var (seconds, megabytes) = workspace.Measure(
            Workspace.Medreg,
            "register",
            first,
            second,
            "-o",
            "out",
            "--transform",
            transform,
            "--only-transform"
        );
        var result = ResultFile.ReadWhole(workspace.In("out/result.json"));
        var fit = result.Deformation?.Fit;
        return (
            result,
            $"{seconds:F1} s, {megabytes:F0} MB, {result.Verdict}, "
                + $"{fit?.Folds} folds, there and back {fit?.RoundTrip:G1} voxels"
        );
    }
}
