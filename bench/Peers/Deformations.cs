using System.Text.Json.Nodes;
using MedReg.Bench.Support;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Methods;
using MedReg.Core.Numerics;
using MedReg.Formats.Points;
using MedReg.Formats.Stored;
using MedReg.Formats.Text;
using MedReg.Pipelines.Inputs;
using static MedReg.Bench.Support.Columns;

namespace MedReg.Bench.Peers;

/// <summary>The deformable transform with default options, as whole processes.</summary>
internal sealed class Deformations(Workspace workspace)
{
    public static void Run(string[] args)
    {
        using var workspace = new Workspace();
        var bench = new Deformations(workspace);
        (string Name, Action Run)[] parts =
        [
            ("labels", bench.Labels),
            ("landmarks", bench.Landmarks),
            ("histology", bench.Histology),
            ("rigid", bench.RigidPairs),
            ("sizes", bench.Sizes),
        ];
        foreach (var part in parts.Where(part => args.Length == 0 || args.Contains(part.Name)))
            part.Run();
    }

    public static double Dice(Image first, Image second) =>
        Enumerable
            .Range(0, first.Grid.Count)
            .SelectMany(i =>
                new[]
                {
                    (Label: first[i], Side: 0, Same: first[i] == second[i]),
                    (Label: second[i], Side: 1, Same: first[i] == second[i]),
                }
            )
            .Where(voxel => voxel.Label > 0)
            .AggregateBy(
                voxel => voxel.Label,
                (Same: 0.0, All: 0, Sides: 0),
                (sum, voxel) => (sum.Same + (voxel.Same ? 1 : 0), sum.All + 1, sum.Sides | 1 << voxel.Side)
            )
            .Where(label => label.Value.Sides == 3)
            .Average(label => label.Value.Same / label.Value.All);

    private static double[] Errors(ResultRecord result, Vec3[] points, Vec3[] partners)
    {
        var transform = result.ToTransform();
        return [.. points.Zip(partners, (point, partner) => (transform.Apply(point) - partner).Length)];
    }

    private void Labels()
    {
        (string Fixed, string Moving, string Suffix)[] pairs =
        [
            ("oasis/1000", "oasis/1001", "_t1"),
            ("oasis/1000", "oasis/1002", "_t1"),
            ("oasis/1001", "oasis/1002", "_t1"),
            ("body/mouse-mri/fixed", "body/mouse-mri/moving", ""),
        ];
        foreach (var (first, second, suffix) in pairs)
        {
            var (result, cost) = Register(Workspace.Data($"{first}{suffix}.nii.gz"), Workspace.Data($"{second}{suffix}.nii.gz"));
            var moved = result
                .ToMapping()
                .Resample(Trials.Load($"{second}_labels.nii.gz"), Interpolation.Nearest, 0, ComputePool.AllCores, default);
            Print(
                $"{second} to {Path.GetFileName(first)}",
                $"Dice {Dice(Trials.Load($"{first}_labels.nii.gz"), moved):F4}",
                cost
            );
        }
    }

    private void Landmarks()
    {
        static string Lung(string name) => Workspace.Data($"body/lung-ct/{name}");
        var (lung, cost) = Register(Lung("fixed.nii.gz"), Lung("moving.nii.gz"));
        double[] errors = Errors(
            lung,
            PointReader.Read(Lung("fixed_points.csv")).Points,
            PointReader.Read(Lung("moving_points.csv")).Points
        );
        Print("lung", $"{errors.Average():F2} mm", cost);
    }

    private void Histology()
    {
        var cases = JsonNode.Parse(File.ReadAllText(Workspace.Data("pictures/cases.json")))!.AsObject();
        foreach (string transform in (string[])["affine", SearchOptions.DeformableName])
        {
            List<double[]> errors = [];
            foreach (var (_, pair) in cases.Where(entry => (string?)entry.Value!["kind"] == "histology"))
            {
                string PathOf(string key) => Workspace.Data($"pictures/{pair![key]}");
                double[][] rows = [.. File.ReadLines(PathOf("points")).Select(line => Numbers.List(line, "a landmark"))];
                var result = Register(PathOf("fixed"), PathOf("moving"), transform).Result;
                errors.Add(
                    Errors(
                        result,
                        [.. rows.Select(row => new Vec3(row[0], row[1], 0))],
                        [.. rows.Select(row => new Vec3(row[2], row[3], 0))]
                    )
                );
            }
            double all = errors.SelectMany(pair => pair).Median();
            double ofMedians = errors.Select(pair => pair.Median()).Median();
            Print(
                $"histology, {transform}",
                $"median {all:F2} px",
                $"of pairs' medians {ofMedians:F2}, of their means {errors.Select(pair => pair.Average()).Median():F2}"
            );
        }
    }

    private void RigidPairs()
    {
        foreach (var (name, pair) in JsonNode.Parse(File.ReadAllText(Workspace.Data("cases.json")))!["rigid"]!.AsObject())
        {
            string fixedPath = Workspace.Data($"{pair!["fixed"]}"),
                movingPath = Workspace.Data($"{pair["moving"]}");
            var rigid = Register(fixedPath, movingPath, "rigid").Result.ToPose();
            var (result, cost) = Register(fixedPath, movingPath);
            var body = InputImage.Load(new(fixedPath)).Scan.Foreground.Body.Points;
            Print(
                $"{name}, from its rigid answer",
                $"{Errors(result, body, Array.ConvertAll(body, rigid.Apply)).Average():F2} mm",
                cost
            );
        }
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
