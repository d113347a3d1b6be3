using MedReg.Bench.Suites;
using MedReg.Bench.Support;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;
using MedReg.Formats.Stored;

namespace MedReg.Bench.Peers;

/// <summary>Templates of real brains, and of SIMULATED warps of one.</summary>
internal static class Templates
{
    private const int Warps = 8;

    public static void Run(string[] args)
    {
        using var workspace = new Workspace();
        if (args is [] or ["oasis"])
            People(workspace);
        if (args is [] or ["warps"])
            KnownWarps(workspace);
    }

    private static void People(Workspace workspace)
    {
        string[] subjects = ["1000", "1001", "1002"];
        var (seconds, megabytes) = workspace.Measure([
            Workspace.Medreg,
            "template",
            .. subjects.Select(name => Workspace.Data($"oasis/{name}_t1.nii.gz")),
            "-o",
            "out",
        ]);
        var own = Array.ConvertAll(subjects, name => Trials.Load($"oasis/{name}_labels.nii.gz"));
        Image[] moved =
        [
            .. own.Select(
                (labels, i) =>
                    ResultOf(workspace, i).ToMapping().Resample(labels, Interpolation.Nearest, 0, ComputePool.AllCores, default)
            ),
        ];
        static double Size(Image labels) =>
            Enumerable.Range(0, labels.Grid.Count).Count(i => labels[i] > 0) * labels.Grid.VoxelVolume;
        double[] dice =
        [
            ShapeSuites.Dice(moved[0], moved[1]),
            ShapeSuites.Dice(moved[0], moved[2]),
            ShapeSuites.Dice(moved[1], moved[2]),
        ];
        Console.WriteLine(
            $"oasis: Dice {string.Join(' ', dice.Select(value => $"{value:F4}"))}; "
                + $"{moved.Average(Size) / own.Average(Size):F3} times their mean volume; {seconds:F0} s, {megabytes:F0} MB"
        );
    }

    private static void KnownWarps(Workspace workspace)
    {
        var brain = Trials.Load("oasis/1000_t1.nii.gz");
        var points = Trials.ScanOf(brain).Foreground.Body.Points;
        var grid = brain.Grid.Resized(brain.Grid.Width * 2 / 3, brain.Grid.Height * 2 / 3, brain.Grid.Depth * 2 / 3);
        var random = new RandomStream(3);
        List<Vec3[]> landings = [];
        List<Vec3[]> unposed = [];
        List<string> paths = [];
        for (int i = 0; i < Warps; i++)
        {
            var bend = new PhantomBend(3, dimensions: 3, seed: i);
            var field = DisplacementField.Of(grid, point => bend.Apply(point) - point, ComputePool.AllCores);
            var pose = Trials.RandomPose(grid.Centre, 100, 180, ref random);
            var warped = new Resampler(brain, Interpolation.Cubic).Onto(grid, field.Apply, 0, ComputePool.AllCores);
            paths.Add(workspace.Save($"{i}.nii", HeadPhantom.Misplaced(warped, pose)));
            unposed.Add(Array.ConvertAll(points, field.Inverse(default).Apply));
            landings.Add(Array.ConvertAll(unposed[i], pose.Apply));
        }
        double seconds = workspace.Time([Workspace.Medreg, "template", .. paths, "-o", "out"]);

        // Each point of the brain has a place in the true mean shape, and one in the template by way of each subject.
        static Vec3[] Mean(List<Vec3[]> sets) =>
            [.. sets[0].Select((_, k) => sets.Aggregate(default(Vec3), (sum, set) => sum + set[k]) / sets.Count)];
        List<Vec3[]> found =
        [
            .. landings.Select((set, i) => Array.ConvertAll(set, ResultOf(workspace, i).ToMapping().Inverse().Apply)),
        ];
        Vec3[] truth = Mean(unposed),
            template = Mean(found);
        double scatter = found.Average(set => set.Zip(template, (a, b) => (a - b).Length).Average());
        Console.WriteLine(
            $"SIMULATED warps: the template lies {RigidDistance(truth, template):F2} mm from the mean shape, "
                + $"and a subject {unposed.Average(set => RigidDistance(truth, set)):F2} mm; "
                + $"subjects scatter by {scatter:F2} mm on it; {seconds:F0} s"
        );
    }

    /// <summary>The mean distance between partners, after the best rigid fit.</summary>
    private static double RigidDistance(Vec3[] first, Vec3[] second)
    {
        Vec3 from = Extent.Of(first).Centre,
            to = Extent.Of(second).Centre;
        Vec3 Column(int axis) =>
            first.Zip(second, (a, b) => (b - to) * (a - from)[axis]).Aggregate((a, b) => a + b) / first.Length;
        var fit = Rotations.Nearest(new(Column(0), Column(1), Column(2), default)).Pinned(from, to);
        return first.Zip(second, (a, b) => (fit.Apply(a) - b).Length).Average();
    }

    private static ResultRecord ResultOf(Workspace workspace, int subject) =>
        ResultFile.ReadWhole(workspace.In($"out/{subject}/result.json"));
}
