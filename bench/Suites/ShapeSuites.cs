using MedReg.Bench.Support;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Methods;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;
using MedReg.Formats.Points;

namespace MedReg.Bench.Suites;

/// <summary>Pairs that differ in shape. The figure is the mean Dice over labels, or the mean error in mm.</summary>
internal sealed class ShapeSuites(Scoreboard board, SuiteOptions options, string transform)
{
    /// <summary>A wrong pose of two brains stays far below this.</summary>
    private const double LeastDice = 0.4;

    /// <summary>The root mean square of the simulated bend.</summary>
    private const double BendMillimetres = 4;

    private static readonly string[] People = ["1000", "1001", "1002"];

    public static void Affine(string[] args)
    {
        var options = SuiteOptions.Parse(args, "near", "any");
        using var board = new Scoreboard(options);
        new ShapeSuites(board, options, "affine").Brains(bothWays: true);
    }

    public static void Deformable(string[] args)
    {
        var options = SuiteOptions.Parse(args, Misplacement.Given, "any");
        using var board = new Scoreboard(options);
        var suites = new ShapeSuites(board, options, SearchOptions.DeformableName);
        suites.Brains(bothWays: false);
        suites.ByLabels("mice", "body/mouse-mri/fixed", "body/mouse-mri/moving", "");
        suites.Lung();
        suites.Bent();
    }

    /// <summary>The mean over the labels that both have.</summary>
    public static double Dice(Image first, Image second)
    {
        const int MostLabels = 1 << 16;
        int[] inFirst = new int[MostLabels],
            inSecond = new int[MostLabels],
            inBoth = new int[MostLabels];
        for (int i = 0; i < first.Grid.Count; i++)
        {
            int own = (int)first[i],
                other = (int)second[i];
            inFirst[own]++;
            inSecond[other]++;
            inBoth[own] += own == other ? 1 : 0;
        }
        return Enumerable
            .Range(1, MostLabels - 1)
            .Where(label => inFirst[label] > 0 && inSecond[label] > 0)
            .Select(label => 2.0 * inBoth[label] / (inFirst[label] + inSecond[label]))
            .DefaultIfEmpty()
            .Average();
    }

    private void Brains(bool bothWays)
    {
        for (int first = 0; first < People.Length; first++)
        {
            foreach (string second in bothWays ? People.Except([People[first]]) : People[(first + 1)..])
                ByLabels("brains", $"oasis/{People[first]}", $"oasis/{second}", "_t1");
        }
    }

    private void ByLabels(string name, string first, string second, string ending)
    {
        if (!options.Wants(name))
            return;
        Image labels = Trials.Load($"{first}_labels.nii.gz"),
            others = Trials.Load($"{second}_labels.nii.gz");
        double Overlap(ITransform found) =>
            Dice(
                labels,
                new Mapping(found, 3, labels.Grid, null).Resample(others, Interpolation.Nearest, 0, ComputePool.AllCores, default)
            );
        Try(name, Workspace.Data($"{first}{ending}.nii.gz"), $"{second}{ending}.nii.gz", Overlap, dice => dice >= LeastDice);
    }

    private void Lung()
    {
        if (!options.Wants("lung"))
            return;
        static Vec3[] Points(string side) => PointReader.Read(Workspace.Data($"body/lung-ct/{side}_points.csv")).Points;
        (Vec3, Vec3)[] landmarks = [.. Points("fixed").Zip(Points("moving"))];
        string fixedPath = Workspace.Data("body/lung-ct/fixed.nii.gz");
        Try("lung", fixedPath, "body/lung-ct/moving.nii.gz", found => KnownPair.MeanError(found, landmarks), double.IsFinite);
    }

    /// <summary>BrainWeb's two scans are aligned exactly, so a known bend of one is the whole truth.</summary>
    private void Bent()
    {
        if (!options.Wants("bent"))
            return;
        var t1 = Trials.Load("brainweb/t1.nii.gz");
        var bend = new PhantomBend(BendMillimetres, dimensions: 3, options.Seed);
        var bent = new Resampler(t1, Interpolation.Linear).Onto(t1.Grid, bend.Apply, 0, ComputePool.AllCores);
        var body = Trials.ScanOf(bent).Foreground.Body;
        // Away from the scalp, and from where the scan cuts the head off.
        var inner = body.Points.Where(point => (point - body.Extent.Centre).Length < body.Radius);
        (Vec3, Vec3)[] truth = [.. inner.Select(point => (point, bend.Apply(point)))];
        string fixedPath = board.Workspace.Save("bent.nii.gz", bent);
        Try("bent, SIMULATED,", fixedPath, "brainweb/pd.nii.gz", found => KnownPair.MeanError(found, truth), double.IsFinite);
    }

    /// <summary><paramref name="figureOf"/> is given the answer without the misplacement.</summary>
    private void Try(string name, string fixedPath, string moving, Func<ITransform, double> figureOf, Func<double, bool> passes)
    {
        foreach (string start in options.Starts)
        {
            var (moved, pose) = Misplacement.Of(
                Trials.Load(moving),
                start,
                options.StreamOf($"{Path.GetFileName(fixedPath)} {moving} {start}", 0)
            );
            var pair = new Tool(board.Workspace, fixedPath, board.Workspace.Save("moving.nii.gz", moved), transform);
            board.Try($"{name} {start}", pair, found => figureOf(new TransformChain(found, new Pose(pose.Inverse()))), passes);
        }
    }
}
