using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Methods;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;
using MedReg.Formats.Images;
using MedReg.Formats.Points;
using MedReg.Pipelines.Inputs;
using MedReg.Pipelines.Jobs;
using MedReg.Pipelines.Requests;
using MedReg.Pipelines.Running;
using MedReg.Tests.Support;

namespace MedReg.Tests.EndToEnd;

/// <summary>A deformable result, and all that comes after it.</summary>
public class DeformationTests : Sandbox
{
    private static readonly PhantomBend Bend = new(4, dimensions: 3, seed: 1),
        FlatBend = new(4, dimensions: 2, seed: 3);
    private static readonly string[] Register = ["register", "fixed.nii", "moving.nii", "--transform", "deformable"];

    [SkippableFact]
    public void Images_labels_and_points_go_both_ways_and_other_tools_apply_the_field()
    {
        var box = HeadPhantom.Box(3, 3);
        var oblique = box with { VoxelToWorld = Rotations.About(new(1, 2, 3), 0.2) * box.VoxelToWorld };
        Save("fixed.nii", HeadPhantom.Scan(Modality.T1, oblique, seed: 2, Bend.Apply));
        Save("moving.nii", HeadPhantom.Misplaced(Phantoms.T1, Phantoms.FarPose));
        Medreg([.. Register, "-o", "out", "--strict"]).Succeeded();
        string[] files = ["deformation.nii", "registered.nii.gz", "report.html", "result.json", "trust.nii.gz"];
        Assert.Equal(files, Directory.GetFiles(In("out")).Select(Path.GetFileName).Order());
        Assert.Equal(2, (int)Result("out")["formatVersion"]);
        Assert.Null(Result("out")["fixedToMoving"]);
        Assert.All((string[])["Warped grid", "Jacobian", "Mean trust", "the affine part alone"], part =>
            Assert.Contains(part, File.ReadAllText(In("out/report.html")))
        );

        var brain = HeadPhantom.BrainPoints(3);
        var trust = Load("out/trust.nii.gz");
        Assert.InRange(brain.Average(point => trust[oblique.Nearest(oblique.VoxelToWorld.Inverse().Apply(point))]), 70, 100);
        File.WriteAllText(In("brain.csv"), new PointList(brain, 3).ToCsv());
        Medreg("apply", "out", "--points", "brain.csv", "-o", "there.csv").Succeeded();
        Medreg("apply", "out", "--points", "there.csv", "-o", "back.csv", "--inverse").Succeeded();
        Assert.InRange(
            Distance("there.csv", Array.ConvertAll(brain, point => Phantoms.FarPose.Apply(Bend.Apply(point)))),
            0,
            0.8
        );
        Assert.InRange(Distance("back.csv", brain), 0, 0.01);

        Medreg("apply", "out", "--image", "fixed.nii", "-o", "back.nii", "--inverse").Succeeded();
        Assert.InRange(Correlation("back.nii", "moving.nii"), 0.97, 1);
        Save("labels.nii", Phantoms.Draw(Load("moving.nii").Grid, i => Phantoms.T1[i] > 600 ? 7 : 2));
        Medreg("apply", "out", "--image", "labels.nii", "-o", "moved.nii", "--interpolation", "label").Succeeded();
        Assert.Equal([0, 2, 7], Phantoms.Values(Load("moved.nii")).Distinct().Order());

        Medreg("convert", "out", "--to", "field", "-o", "field.nii.gz").Succeeded();
        Medreg("convert", "out", "--to", "field", "--inverse", "-o", "inverse.nrrd").Succeeded();
        Medreg("apply", "field.nii.gz", "--points", "there.csv", "-o", "back.csv", "--inverse").Succeeded();
        Assert.InRange(Distance("back.csv", brain), 0, 0.1);
        Medreg("apply", "field.nii.gz", "--image", "fixed.nii", "-o", "carried.nii", "--inverse").Succeeded();
        Assert.InRange(Correlation("carried.nii", "fixed.nii"), 0.7, 1);
        Medreg("apply", "inverse.nrrd", "out", "--points", "brain.csv", "-o", "round.csv").Succeeded();
        Assert.InRange(Distance("round.csv", brain), 0, 0.1);

        Medreg("convert", "out", "--to", "jacobian", "-o", "jacobian.nii").Succeeded();
        var jacobian = Load("jacobian.nii");
        var truth = JacobianMap.Of(
            DisplacementField.Of(oblique, point => Bend.Apply(point) - point, ComputePool.AllCores),
            oblique,
            ComputePool.AllCores,
            default
        );
        int[] voxels = Array.ConvertAll(brain, point => oblique.Nearest(oblique.VoxelToWorld.Inverse().Apply(point)));
        Assert.InRange(
            voxels.Average(i => Math.Abs(jacobian[i] - truth[i])),
            0,
            0.6 * voxels.Average(i => Math.Abs(1 - truth[i]))
        );

        Medreg("convert", "out", "--to", "itk", "-o", "x.tfm").Refused("deformable", "field");
        Medreg("apply", "out", "--image", "moving.nii", "-o", "x.nii", "--header-only").Refused("deformable");
        Medreg("apply", "moving.nii", "--image", "moving.nii", "-o", "x.nii").Refused("no displacement field");
        Medreg("apply", "out/deformation.nii", "--image", "moving.nii", "-o", "x.nii").Refused("only a part of a result");
        Assert.Throws<BadInputException>(() =>
            new ProjectionRequest(null, null, null, new()) { Initial = new(In("out/result.json")) }.ReadInitial()
        );

        Start(
                Repository.Tool("plastimatch"),
                "warp",
                "--input",
                "moving.nii",
                "--xf",
                "field.nii.gz",
                "--output-img",
                "theirs.nii"
            )
            .Succeeded();
        Assert.InRange(Correlation("theirs.nii", "out/registered.nii.gz"), 0.999, 1);
    }

    [SkippableFact]
    public void Transformix_applies_a_pictures_field()
    {
        foreach (var (name, image) in new[] { ("fixed.png", BentSlice()), ("moving.png", Phantoms.T2Slice) })
        {
            using var file = File.Create(In(name));
            PngWriter.Write(file, ImageSeries.Of(Image.FromBytes(image.Grid, Phantoms.ScanOf(image).Intensity.Values)));
        }
        Medreg("register", "fixed.png", "moving.png", "--transform", "deformable", "-o", "out").Succeeded();
        Medreg("convert", "out", "--to", "field", "-o", "field.nii").Succeeded();
        var grid = Load("fixed.png").Grid;
        File.WriteAllLines(
            In("p.txt"),
            [
                "(Transform \"DeformationFieldTransform\")",
                "(DeformationFieldFileName \"field.nii\")",
                "(NumberOfParameters 0)",
                "(FixedImageDimension 2)",
                "(MovingImageDimension 2)",
                $"(Size {grid.Width} {grid.Height})",
                "(Spacing 1 1)",
                "(Origin 0 0)",
                "(Direction 1 0 0 1)",
                "(UseDirectionCosines \"true\")",
                "(FinalBSplineInterpolationOrder 1)",
                "(ResultImageFormat \"nii\")",
            ]
        );

        Start(Repository.Tool("transformix"), "-in", "moving.png", "-tp", "p.txt", "-out", ".").Succeeded();
        Medreg("apply", "field.nii", "--image", "moving.png", "-o", "again.png").Succeeded();

        Assert.InRange(Correlation("result.nii", "out/registered.png"), 0.999, 1);
        Assert.InRange(Correlation("again.png", "out/registered.png"), 0.999, 1);
        var pixel = new Vec3(60, 80, 0);
        var expected = new ResultChain([In("out")], inverse: false).MappingOf(null).Apply(pixel);
        Assert.InRange(
            (new ResultChain([In("field.nii")], inverse: false).MappingOf(null).Apply(pixel) - expected).Length,
            0,
            1e-3
        );
    }

    [Fact]
    public void The_library_and_a_resumed_job_give_the_programs_field()
    {
        SaveSlices();
        Medreg([.. Register, "-o", "whole", "--smoothness", "1.5", "--only-transform", "--threads", "1", "--kernel", "avx2"])
            .Succeeded();
        byte[] expected = File.ReadAllBytes(In("whole/deformation.nii"));

        var options = new RegistrationOptions { Transform = "deformable", Smoothness = 1.5 };
        var found = Registration.Run(MedicalImage.Load(In("fixed.nii")), MedicalImage.Load(In("moving.nii")), options);
        found.Save(In("mine.json"));
        Assert.Equal(expected, File.ReadAllBytes(In("mine.json.deformation.nii")));
        var (x, y, _) = Registration.Load(In("mine.json")).Apply(20, 30);
        Assert.InRange((new Vec3(x, y, 0) - Phantoms.FarPoseInPlane.Apply(FlatBend.Apply(new(20, 30, 0)))).Length, 0, 1);
        Assert.Equal(20, found.ApplyInverseToPoint(x, y).X, 1e-3);
        Assert.Throws<BadInputException>(found.FixedToMoving);

        using var stop = new CancellationTokenSource();
        var runner = new JobRunner(new(ComputePool.AllCores))
        {
            Checkpoints = new FolderCheckpoints(In("out")),
            CheckpointOnStop = () => true,
            // The search has ended by then, and the field has not.
            Progress = progress =>
            {
                if (progress.Fraction is > 0.1 and < 1 && progress.Rounds.Count > 2)
                    stop.Cancel();
            },
        };
        var request = new RegisterRequest(In("fixed.nii"), In("moving.nii"))
        {
            Options = new SearchOptions().WithTransform("deformable") with { Smoothness = 1.5 },
        };
        Assert.Throws<OperationCanceledException>(() => runner.Run(new RegisterJob(request, In("out")), stop.Token));
        Assert.Contains("resuming", Medreg([.. Register, "-o", "out", "--smoothness", "1.5", "--resume"]).Succeeded().Errors);
        Assert.Equal(expected, File.ReadAllBytes(In("out/deformation.nii")));

        Medreg("register", "fixed.nii", "moving.nii", "-o", "out", "--only-transform").Succeeded();
        Assert.False(File.Exists(In("out/deformation.nii")));
        Medreg("register", "fixed.nii", "moving.nii", "-o", "x", "--smoothness", "2").Refused("needs --transform deformable");
        Medreg([.. Register, "-o", "x", "--smoothness", "0"]).Refused("from 0.2 to 10");
    }

    [Fact]
    public void The_user_can_overrule_the_measure()
    {
        SaveSlices();
        string MeasureOf(params string[] flags)
        {
            Medreg([.. Register, "-o", "out", "--only-transform", .. flags]).Succeeded();
            return (string)Result("out")["deformation"]["fit"]["measure"];
        }

        Assert.Equal("local-mi", MeasureOf());
        Assert.Equal("local-correlation", MeasureOf("--field-measure", "local-correlation"));
        Medreg("register", "fixed.nii", "moving.nii", "-o", "x", "--field-measure", "local-mi").Refused("needs --transform");
    }

    [SkippableFact]
    public void A_real_lung_is_followed_to_its_landmarks()
    {
        string Lung(string name) => Repository.Data($"body/lung-ct/{name}");
        Medreg(
                "register",
                Lung("fixed.nii.gz"),
                Lung("moving.nii.gz"),
                "-o",
                "out",
                "--transform",
                "deformable",
                "--only-transform",
                "--strict"
            )
            .Succeeded();
        Medreg("apply", "out", "--points", Lung("fixed_points.csv"), "-o", "found.csv").Succeeded();

        Assert.InRange(Distance("found.csv", PointReader.Read(Lung("moving_points.csv")).Points), 0, 1.45);
    }

    private static Image BentSlice() => HeadPhantom.Scan(Modality.T1, HeadPhantom.Box(1.2, 0), seed: 2, FlatBend.Apply);

    private void SaveSlices()
    {
        Save("fixed.nii", BentSlice());
        Save("moving.nii", HeadPhantom.Misplaced(Phantoms.T2Slice, Phantoms.FarPoseInPlane));
    }

    private double Distance(string points, Vec3[] expected) =>
        PointReader.Read(In(points)).Points.Zip(expected, (a, b) => (a - b).Length).Average();

    private double Correlation(string first, string second) =>
        Math.Round(
            MathNet.Numerics.Statistics.Correlation.Pearson(Phantoms.Values(Load(first)), Phantoms.Values(Load(second))),
            9
        );
}
