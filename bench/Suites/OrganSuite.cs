using System.Text.Json.Nodes;
using MedReg.Bench.Support;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Methods;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;

namespace MedReg.Bench.Suites;

/// <summary>Deformable registration beyond the brain. The figure is the mean Dice over labels, or the mean error in mm.</summary>
internal sealed class OrganSuite(Scoreboard board, SuiteOptions options)
{
    /// <summary>The roles are swapped; or the central half of the moving image is replaced by its point reflection.</summary>
    private const string Swapped = "swapped",
        Damaged = "damaged";

    private const double PassDice = 0.65,
        PassMillimetres = 3;

    /// <summary>Some of these trials are expected to fail. Their verdicts are what is measured.</summary>
    private static readonly Threshold Unchecked = new(MostMisses: int.MaxValue);

    private readonly Dictionary<(string Group, string Start), List<double>> figures = [];

    public static void Run(string[] args)
    {
        var options = SuiteOptions.Parse(args, Misplacement.Given, Swapped) with { Tools = ["medreg"] };
        Scoreboard.Run(options, board =>
        {
            var suite = new OrganSuite(board, options);
            var cases = JsonNode.Parse(File.ReadAllText(Workspace.Data("organs/cases.json")))!.AsObject();
            foreach (var (name, entry) in cases.Where(each => options.Wants(each.Key)))
                Array.ForEach(options.Starts, start => suite.Try(name, entry!, start));
            foreach (var ((group, start), found) in suite.figures)
                Console.WriteLine($"{group} {start}: the mean of all {found.Count} is {found.Average():F3}");
        });
    }

    /// <summary>SIMULATED damage. The labels stay in place, so no field can be right there.</summary>
    private static Image Scrambled(Image image)
    {
        var grid = image.Grid;
        bool IsCentral(Vec3 voxel) =>
            Math.Abs(2 * voxel.X - grid.Width) < 0.7 * grid.Width && Math.Abs(2 * voxel.Y - grid.Height) < 0.7 * grid.Height;
        float ValueAt(int i) => (float)image[IsCentral(grid.Voxel(i)) ? grid.Count - 1 - i : i];
        return Image.FromValues(grid, [.. Enumerable.Range(0, grid.Count).Select(ValueAt)]);
    }

    private void Try(string name, JsonNode entry, string start)
    {
        string PathOf(string key) => $"organs/{(string)entry[key]!}";
        var (first, second) = start == Swapped ? ("moving", "fixed") : ("fixed", "moving");
        var moving = Trials.Load(PathOf(second));
        int dimensions = moving.Grid.Dimensions;
        var (moved, pose) =
            start == Damaged ? (Scrambled(moving), Affine.Identity)
            : start == Swapped || dimensions == 2 ? (moving, Affine.Identity)
            : Misplacement.Of(moving, start, options.StreamOf(name, 0));
        string movingPath = board.Workspace.Save("moving.nii.gz", moved);
        var answer = new Tool(board.Workspace, Workspace.Data(PathOf(first)), movingPath, SearchOptions.DeformableName).Run(
            "medreg"
        );
        var found = new TransformChain(answer.Transform, new Pose(pose.Inverse()));

        double Error()
        {
            static (Vec3, Vec3) PairOf(double[] row) => (new(row[0], row[1], row[2]), new(row[3], row[4], row[5]));
            var rows = File.ReadLines(Workspace.Data(PathOf("landmarks"))).Skip(1);
            var pairs = rows.Select(line => PairOf(Array.ConvertAll(line.Split(','), word => double.Parse(word, null))));
            return KnownPair.MeanError(found, [.. pairs.Select(pair => start == Swapped ? (pair.Item2, pair.Item1) : pair)]);
        }
        double Overlap()
        {
            Image labels = Trials.Load(PathOf($"{first}_labels")),
                others = Trials.Load(PathOf($"{second}_labels"));
            var mapping = new Mapping(found, dimensions, labels.Grid, null);
            return ShapeSuites.Dice(labels, mapping.Resample(others, Interpolation.Nearest, 0, ComputePool.AllCores, default));
        }
        bool hasLandmarks = entry["landmarks"] is not null;
        double figure = hasLandmarks ? Error() : Overlap();
        string group = (string)entry["group"]!;
        board.Add($"{group} {start}", Unchecked, answer, figure, hasLandmarks ? figure <= PassMillimetres : figure >= PassDice);
        figures.TryAdd((group, start), []);
        figures[(group, start)].Add(figure);
    }
}
