using MedReg.Bench.Suites;
using MedReg.Bench.Support;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Numerics;
using MedReg.Formats.Images;
using static MedReg.Bench.Support.Columns;

namespace MedReg.Bench.Peers;

/// <summary>
/// The commands as users type them, each beside its peer. The two take turns, so that both meet the same machine.
/// </summary>
internal static class Speed
{
    private const int Runs = 5,
        Volumes = 300;

    public static void Run(string[] args)
    {
        using var workspace = new Workspace();
        foreach (var pair in KnownPair.All().Where(pair => pair.Name is "head" or "brainweb"))
        {
            Register(workspace, pair, writesImage: false);
            Register(workspace, pair, writesImage: true);
        }
        Apply(workspace);
    }

    private static void Register(Workspace workspace, KnownPair pair, bool writesImage)
    {
        var moving = pair.LoadImage(ofFixed: false);
        Answer From(string start, string tool, int trial)
        {
            string path = workspace.Save("moving.nii.gz", Misplacement.Of(moving, start, RandomStream.For(0, 0, 0, trial)).Image);
            return new Tool(workspace, pair.Fixed, path, "rigid") { WritesImage = writesImage }.Run(tool);
        }
        // The report is drawn after the image is written, so their times of writing are its cost apart.
        double ReportSeconds() =>
            (
                File.GetLastWriteTimeUtc(workspace.In("out/report.html"))
                - File.GetLastWriteTimeUtc(workspace.In("out/registered.nii.gz"))
            ).TotalSeconds;
        var runs = Enumerable
            .Range(0, Runs)
            .Select(trial =>
                (Ours: From("any", "medreg", trial), Report: ReportSeconds(), Theirs: From("near", "elastix", trial))
            )
            .ToList();
        Print(
            $"{pair.Name}, "
                + $"{(writesImage ? $"all outputs (report {runs.Select(run => run.Report).Median():F2} s)" : "the transform")}",
            [.. runs.Select(run => (run.Ours.Seconds, run.Ours.Megabytes))],
            "elastix",
            [.. runs.Select(run => (run.Theirs.Seconds, run.Theirs.Megabytes))]
        );
    }

    /// <summary>A SIMULATED series of 64 x 64 x 36, linearly onto another grid of that size.</summary>
    private static void Apply(Workspace workspace)
    {
        static Image Small(string name)
        {
            var image = Trials.Load($"head/{name}.nii.gz");
            return new Resampler(image, Interpolation.Linear).Onto(
                image.Grid.Resized(64, 64, 36),
                Affine.Identity,
                0,
                ComputePool.AllCores
            );
        }
        var clean = Small("pd");
        Image Noisy(int number)
        {
            var random = new RandomStream((ulong)number);
            var voxels = Voxels.Allocate(ScalarType.Int16, clean.Grid.Count);
            for (int i = 0; i < voxels.Count; i++)
                voxels[i] = Math.Abs(8 * clean[i] + 20 * random.Normal());
            return new(clean.Grid, voxels);
        }
        new Tool(workspace, workspace.Save("grid.nii", Small("t1")), workspace.Save("first.nii", clean), "rigid").Run("medreg");
        workspace.Time(Workspace.Medreg, "convert", "out", "--to", "mrtrix", "-o", "matrix.txt");
        foreach (var (count, ending) in new[] { (Volumes, ".nii"), (Volumes, ".nii.gz"), (4 * Volumes, ".nii") })
        {
            using (var file = File.Create(workspace.In($"series{ending}")))
                NiftiWriter.Write(
                    file,
                    new(Noisy(0), Enumerable.Range(1, count - 1).Select(Noisy), count),
                    zipped: ending != ".nii"
                );
            string[] ours = [Workspace.Medreg, "apply", "out", "--image", $"series{ending}", "-o", $"ours{ending}"];
            string[] theirs =
            [
                .. "mrtransform -force -linear matrix.txt -template grid.nii -interp linear -oversample 1 -datatype int16".Split(
                    ' '
                ),
                $"series{ending}",
                $"theirs{ending}",
            ];
            var runs = Enumerable
                .Range(0, count == Volumes ? 3 : 1)
                .Select(_ => (workspace.Measure(ours), workspace.Measure(theirs)))
                .ToList();
            Print(
                $"apply, {count} volumes, {ending}",
                runs.ConvertAll(run => run.Item1),
                "mrtransform",
                runs.ConvertAll(run => run.Item2)
            );
        }
    }

    private static void Print(
        string job,
        List<(double Seconds, double Megabytes)> ours,
        string peer,
        List<(double Seconds, double Megabytes)> theirs
    )
    {
        double own = ours.Select(run => run.Seconds).Median(),
            other = theirs.Select(run => run.Seconds).Median();
        Console.WriteLine(
            $"{Cell(job, -40)}{own:F2} s, {ours.Max(run => run.Megabytes):F0} MB; "
                + $"{peer} {other:F2} s, {theirs.Max(run => run.Megabytes):F0} MB: {other / own:F1} times"
        );
    }
}
