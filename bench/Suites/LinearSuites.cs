using MedReg.Bench.Support;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Transforms;
using MedReg.Formats.Images;

namespace MedReg.Bench.Suites;

/// <summary>Pairs whose alignment is known. The figure is the mean distance from it, in the pair's own unit.</summary>
internal static class LinearSuites
{
    public static void Rigid(string[] args) => Volumes("rigid", SuiteOptions.Parse(args, Misplacement.Random));

    public static void Body(string[] args) => Volumes("body", SuiteOptions.Parse(args, Misplacement.Given, "any"));

    public static void ByLandmarks(string suite, string[] args)
    {
        var options = SuiteOptions.Parse(args);
        using var board = new Scoreboard(options);
        foreach (var pair in KnownPair.All().Where(pair => pair.Suite == suite && options.Wants(pair.Name)))
        {
            string group = pair.Overlap is { } shared ? $"scans that share {(shared < 0.3 ? "under" : "over")} 30 %" : pair.Set;
            Try(board, group, pair, pair.Moving, pair.ReadLandmarks());
        }
    }

    /// <summary>Medreg's answer for the pair as given stands in for the truth, unless it is the phantom.</summary>
    public static void Compare(string[] args)
    {
        var options = SuiteOptions.Parse(["--tools", "medreg,elastix,plastimatch", "--trials", "3"], "near", "any");
        using var board = new Scoreboard(options);
        var workspace = board.Workspace;
        string[] paths = args is [_, _]
            ? Array.ConvertAll(args, path => workspace.Save($"{Guid.NewGuid():N}.nii.gz", ImageReader.ReadOne(path).Image))
            :
            [
                workspace.Save("t1.nii.gz", HeadPhantom.Scan(Modality.T1, HeadPhantom.Box(1, 1))),
                workspace.Save("t2.nii.gz", HeadPhantom.Scan(Modality.T2, HeadPhantom.Box(1, 3))),
            ];
        var reference =
            args.Length == 2 ? new Tool(workspace, paths[0], paths[1], "rigid").Run("medreg").Transform : Pose.Identity;
        string name = args.Length == 2 ? "from medreg's own" : "SIMULATED";
        var pair = new KnownPair(name, "", paths[0], paths[1], TransformModels.Rigid, Tolerance: 2)
        {
            Reference = reference.AsAffine(),
        };
        TryFromStarts(board, options, pair);
    }

    private static void Volumes(string suite, SuiteOptions options)
    {
        using var board = new Scoreboard(options);
        foreach (var pair in KnownPair.All().Where(pair => pair.Suite == suite && options.Wants(pair.Name)))
            TryFromStarts(board, options, pair);
    }

    private static void TryFromStarts(Scoreboard board, SuiteOptions options, KnownPair pair)
    {
        var moving = pair.LoadImage(ofFixed: false);
        var tissue = KnownPair.SharedTissue(pair.LoadImage(ofFixed: true), moving.Grid, pair.Reference!.Value);
        foreach (string start in options.Starts)
        {
            for (int trial = 0; trial < (start == Misplacement.Given ? 1 : options.Trials); trial++)
            {
                string group = $"{pair.Name} {start}";
                var (moved, pose) = Misplacement.Of(moving, start, options.StreamOf(group, trial));
                string path = board.Workspace.Save("moving.nii.gz", moved);
                Try(board, group, pair, path, Array.ConvertAll(tissue, place => (place.Fixed, pose.Apply(place.Moving))));
            }
        }
    }

    private static void Try(
        Scoreboard board,
        string group,
        KnownPair pair,
        string moving,
        (Vec3 Fixed, Vec3 Moving)[] landmarks
    ) =>
        board.Try(
            group,
            new(board.Workspace, pair.Fixed, moving, TransformModels.All.NameOf(pair.Model)),
            found => KnownPair.MeanError(found, landmarks),
            error => error <= pair.Tolerance
        );
}
