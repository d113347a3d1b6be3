using MedReg.Bench.Support;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;
using MedReg.Formats.Images;
using MedReg.Formats.Stored;
using MedReg.Formats.Transforms;
using MedReg.Pipelines.Jobs;
using static MedReg.Bench.Support.Columns;
using static MedReg.Bench.Support.Trials;

namespace MedReg.Bench.Peers;

/// <summary>
/// medreg, elastix and plastimatch as whole processes on one pair, from a near start and from any pose. The pair must be
/// aligned by its headers or by medreg's own answer, which then stands in for the truth; the phantom's truth is exact.
/// </summary>
internal static class Comparison
{
    private const int Trials = 3;

    public static void Run(string[] args)
    {
        using var workspace = new Workspace();
        var (fixedImage, moving) = args is [var first, var second]
            ? (ImageReader.ReadOne(first).Image, ImageReader.ReadOne(second).Image)
            : (HeadPhantom.Scan(Modality.T1, HeadPhantom.Box(1, 1)), HeadPhantom.Scan(Modality.T2, HeadPhantom.Box(1, 3)));
        var fixedScan = ScanOf(fixedImage);
        var reference =
            args.Length == 2
                ? ImagePlanner
                    .For(fixedScan, ScanOf(moving), new(), Pose.Identity)
                    .RunHere(Environment.ProcessorCount)
                    .Pose.Affine
                : Affine.Identity;
        Console.WriteLine(
            args.Length == 2
                ? "distance from medreg's answer for the pair as given; look at its report"
                : "SIMULATED phantom; distance from the truth"
        );
        workspace.Save("fixed.nii.gz", fixedImage);
        WriteSettings(workspace);
        (string Name, string[] Command, string Transform)[] tools =
        [
            (
                "medreg",
                [Workspace.Medreg, "register", "fixed.nii.gz", "moving.nii.gz", "-o", ".", "--only-transform"],
                "transform.tfm"
            ),
            (
                "elastix",
                ["elastix", "-f", "fixed.nii.gz", "-m", "moving.nii.gz", "-p", "elastix.txt", "-out", "."],
                "TransformParameters.0.txt"
            ),
            ("plastimatch", ["plastimatch", "register", "plastimatch.txt"], "plastimatch.tfm"),
        ];
        var side = new InputRecord("", "", InputRecord.Ras);
        foreach (var (start, shift, degrees) in new[] { ("near", 10, 10), ("any", 100, 180) })
        {
            foreach (var (name, command, transform) in tools)
            {
                var results = Enumerable
                    .Range(0, Trials)
                    .Select(trial =>
                    {
                        var random = RandomStream.For(7, shift, 0, trial);
                        var pose = RandomPose(moving.Grid.Centre, shift, degrees, ref random);
                        workspace.Save("moving.nii.gz", HeadPhantom.Misplaced(moving, pose));
                        try
                        {
                            double seconds = workspace.Time(command);
                            return (
                                Error: MeanError(
                                    fixedScan,
                                    new(TransformFile.Read(workspace.In(transform), null, new(side, side, 3)).Map),
                                    pose * reference
                                ),
                                Seconds: seconds
                            );
                        }
                        catch (Exception error) when (error is InvalidOperationException or System.ComponentModel.Win32Exception)
                        {
                            Console.Error.WriteLine($"{name} did not run: {error.Message.Split('\n')[0]}");
                            return (Error: double.PositiveInfinity, Seconds: double.NaN);
                        }
                    })
                    .ToList();
                Console.WriteLine(
                    $"{Cell(start, -5)}{Cell(name, -12)}{Cell(results.Select(r => r.Seconds).Median(), 6, "F2")} s   mm: "
                        + $"{string.Join(", ", results.Select(r => $"{r.Error:F2}"))}"
                );
            }
        }
    }

    /// <summary>One ordinary multi-resolution Mattes MI set-up for each peer.</summary>
    public static void WriteSettings(Workspace workspace)
    {
        File.WriteAllLines(
            workspace.In("elastix.txt"),
            [
                "(Transform \"EulerTransform\")",
                "(Registration \"MultiResolutionRegistration\")",
                "(NumberOfResolutions 4)",
                "(Metric \"AdvancedMattesMutualInformation\")",
                "(Interpolator \"LinearInterpolator\")",
                "(UseDirectionCosines \"true\")",
                "(Optimizer \"AdaptiveStochasticGradientDescent\")",
                "(MaximumNumberOfIterations 256)",
                "(AutomaticScalesEstimation \"true\")",
                "(ImageSampler \"RandomCoordinate\")",
                "(NumberOfSpatialSamples 2048)",
                "(NewSamplesEveryIteration \"true\")",
                "(AutomaticTransformInitialization \"true\")",
                "(WriteResultImage \"false\")",
            ]
        );
        File.WriteAllLines(
            workspace.In("plastimatch.txt"),
            [
                "[GLOBAL]",
                "fixed=fixed.nii.gz",
                "moving=moving.nii.gz",
                "xform_out=plastimatch.tfm",
                "[STAGE]",
                "xform=align_center",
                "[STAGE]",
                "xform=rigid",
                "impl=itk",
                "optim=versor",
                "metric=mattes",
                "max_its=100",
                "res=4 4 2",
                "[STAGE]",
                "res=2 2 1",
            ]
        );
    }
}
