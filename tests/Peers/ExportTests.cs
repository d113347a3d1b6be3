using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Formats.Stored;
using MedReg.Formats.Transforms;
using MedReg.Tests.Support;

namespace MedReg.Tests.Peers;

/// <summary>Other tools apply our transforms, and we read theirs.</summary>
public class ExportTests : Sandbox
{
    [SkippableTheory]
    [InlineData(1, 1)]
    [InlineData(-1, 1)]
    [InlineData(1, -1)]
    public void Other_tools_reproduce_our_resampled_image(int fixedHand, int movingHand)
    {
        SaveObliquePair(fixedHand, movingHand, Phantoms.FarPose * Affine.Scaling(1.1, 0.95, 1));
        Medreg("register", "fixed.nii", "moving.nii", "-o", "out", "--transform", "affine", "--effort", "quick", "--strict")
            .Succeeded();
        foreach (string format in TransformFile.Formats.Names)
            Medreg("convert", "out", "--to", format, "-o", $"{format}.txt").Succeeded();
        string mrtransform = Repository.Tool("mrtransform");
        string[] mrtrixOptions = ["-template", "fixed.nii", "-interp", "linear", "-oversample", "1"];

        Start(Repository.Tool("transformix"), "-in", "moving.nii", "-tp", "elastix.txt", "-out", ".").Succeeded();
        Start(
                Repository.Tool("plastimatch"),
                "warp",
                "--input",
                "moving.nii",
                "--xf",
                "out/transform.tfm",
                "--fixed",
                "fixed.nii",
                "--output-img",
                "itk.nii",
                "--algorithm",
                "itk"
            )
            .Succeeded();
        Start([mrtransform, "moving.nii", "mrtrix.nii", "-linear", "mrtrix.txt", "-strides", "fixed.nii", .. mrtrixOptions])
            .Succeeded();
        Start(Repository.Tool("transformconvert"), "fsl.txt", "moving.nii", "fixed.nii", "flirt_import", "imported.txt")
            .Succeeded();
        Start([mrtransform, "moving.nii", "fsl.nii", "-linear", "imported.txt", "-strides", "fixed.nii", .. mrtrixOptions])
            .Succeeded();

        var ours = Load("out/registered.nii.gz");
        foreach (string name in new[] { "result.nii.gz", "itk.nii", "mrtrix.nii", "fsl.nii" })
        {
            var theirs = Load(name);
            // Inside the head only: the tools fill the outside with 0. A tenth of a voxel off gives a mean of about 10.
            double difference = Enumerable
                .Range(0, ours.Grid.Count)
                .Where(i => ours[i] > 100)
                .Average(i => Math.Abs(ours[i] - theirs[i]));
            Assert.True(difference < 1, $"{name} differs by {difference}");
        }
    }

    [SkippableFact]
    public void An_elastix_result_is_read_as_elastix_means_it()
    {
        var truth = Rotations.About(new(1, -2, 1), 0.15) with { Shift = new(3, -4, 2) };
        SaveObliquePair(1, -1, truth);
        File.WriteAllText(
            In("p.txt"),
            """
            (Registration "MultiResolutionRegistration") (Transform "EulerTransform") (Metric "AdvancedMattesMutualInformation")
            (Optimizer "AdaptiveStochasticGradientDescent") (MaximumNumberOfIterations 250) (NumberOfResolutions 2)
            (ImageSampler "RandomCoordinate") (NewSamplesEveryIteration "true") (AutomaticScalesEstimation "true")
            (Interpolator "LinearInterpolator") (UseDirectionCosines "true") (WriteResultImage "false")
            """.Replace(") (", ")\n(")
        );
        Start(Repository.Tool("elastix"), "-f", "fixed.nii", "-m", "moving.nii", "-p", "p.txt", "-out", ".").Succeeded();

        Medreg(
                "register",
                "fixed.nii",
                "moving.nii",
                "-o",
                "out",
                "--initial",
                "TransformParameters.0.txt",
                "--max-rotation",
                "3",
                "--max-shift",
                "3",
                "--only-transform",
                "--strict"
            )
            .Succeeded();

        Assert.InRange(Phantoms.Error(Matrix(Result("out")["initial"]), truth), 0, 1);
        Assert.InRange(Phantoms.Error(Found("out"), truth), 0, 0.5);
    }

    [SkippableFact]
    public void An_ANTs_matrix_turns_about_its_centre()
    {
        Python("write_samples.py", Folder);
        var input = new InputRecord("", "", InputRecord.Ras);
        var map = TransformFile.Read(In("transform.mat"), null, new(input, input, 3)).Map;
        Assert.Equal(new Vec3(-11, -2, 3), map.Apply(new(-10, 0, 0)));
        Assert.Equal(new Vec3(-11, -3, 3), map.Apply(new(-11, 0, 0)));
    }

    private void SaveObliquePair(int fixedHand, int movingHand, Affine truth)
    {
        static Grid Oblique(Vec3 axis, Vec3 spacing) =>
            new(
                74,
                80,
                52,
                (Rotations.About(axis, 0.3) * Affine.Scaling(spacing.X, spacing.Y, spacing.Z)).Pinned(new(36, 40, 26), default)
            );
        Save("fixed.nii", HeadPhantom.Scan(Modality.T1, Oblique(new(1, 1, 0), new(2.4 * fixedHand, 2.9, 3.6))));
        // ITK refuses sheared headers, so the moving head is drawn on an orthogonal grid in its own world.
        var grid = Oblique(new(0, 1, 2), new(3.3 * movingHand, 3.1, 4.8));
        grid = grid with { VoxelToWorld = Affine.Translation(truth.Shift) * grid.VoxelToWorld };
        Save(
            "moving.nii",
            HeadPhantom.Scan(Modality.T2, grid with { VoxelToWorld = truth.Inverse() * grid.VoxelToWorld }) with
            {
                Grid = grid,
            }
        );
    }
}
