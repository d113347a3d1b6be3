using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Formats.Stored;
using MedReg.Formats.Text;
using MedReg.Tests.Core;
using MedReg.Tests.Support;

namespace MedReg.Tests.EndToEnd;

public class LibraryTests : Sandbox
{
    [Fact]
    public void Masks_a_start_limits_and_a_preset_give_the_programs_result()
    {
        SavePair();
        Save("mask.nii", Phantoms.Draw(Phantoms.T1.Grid, i => Phantoms.T1.Grid.Voxel(i).Z > 15 ? 1 : 0));
        var start = Phantoms.FarPose * Affine.Translation(new(4, -3, 2));
        File.WriteAllLines(In("start.txt"), start.ToMatrix(3).Select(row => Numbers.Join(row)));
        string[] flags =
            "--preset maes --effort quick --fixed-mask mask.nii --initial start.txt --max-shift 20 --max-rotation 15".Split();
        Medreg(["register", "fixed.nii", "moving.nii", "-o", "out", "--only-transform", .. flags]).Succeeded();
        Medreg("convert", "out", "--to", "fsl", "-o", "out.mat").Succeeded();
        var progress = new Fractions();
        var options = new RegistrationOptions
        {
            Preset = "maes",
            Effort = "quick",
            FixedMask = MedicalImage.Load(In("mask.nii")),
            Initial = start.ToMatrix(3),
            MaxShift = 20,
            MaxRotation = 15,
            Progress = progress,
        };

        var found = Registration.Run(MedicalImage.Load(In("fixed.nii")), MedicalImage.Load(In("moving.nii")), options);
        found.Export(In("library.mat"), "fsl");

        var expected = ResultFile.Read(In("out/result.json"));
        Assert.Equal(expected.FixedToMoving, found.FixedToMoving());
        Assert.Equal((expected.Score.Value, expected.Score.Overlap), (found.Score, found.Overlap));
        Assert.Equal(File.ReadAllText(In("out.mat")), File.ReadAllText(In("library.mat")));
        Assert.Equal(progress.Order(), progress);
        Assert.Equal((0, 1), (progress[0], progress[^1]));
    }

    [Fact]
    public void Arrays_are_registered_like_files_and_rivals_are_listed()
    {
        static MedicalImage Copy(Image image) =>
            MedicalImage.FromArray(
                [.. Phantoms.Values(image).Select(value => (float)value)],
                (image.Grid.Width, image.Grid.Height, image.Grid.Depth),
                image.Grid.VoxelToWorld.ToMatrix(3)
            );
        var moving = HeadPhantom.Misplaced(Phantoms.T2, Phantoms.FarPose);

        var found = Registration.Run(Copy(Phantoms.T1), Copy(moving));

        var expected = Phantoms.Register(Phantoms.T1, moving);
        Assert.Equal(expected.Pose.Affine.ToMatrix(3), found.FixedToMoving());
        Assert.Equal(expected.Rivals[0].Pose.Affine.ToMatrix(3), found.Rivals[0].FixedToMoving());
        Assert.Equal(Copy(Phantoms.T1).VoxelToWorld(), found.Apply(Copy(moving)).VoxelToWorld());
        Assert.Equal(Phantoms.Values(moving), Copy(moving).ToArray().Select(value => (double)value));
    }

    [Fact]
    public void Points_are_matched()
    {
        static PointSet Set(IEnumerable<Vec3> points) => PointSet.FromArray([.. points.Select(p => new[] { p.X, p.Y, p.Z })]);
        var shape = PointTests.Curve(80, 3);
        var found = Registration.Match(Set(shape), Set(shape.Reverse().Select(Phantoms.FarPose.Apply)));
        Assert.Equal(Enumerable.Range(0, 80).Reverse(), found.Partners.Partner);
        Assert.Empty(found.Doubts);
    }

    [Fact]
    public void A_preset_sets_the_transform_unless_one_is_given()
    {
        Assert.Equal("rigid", new RegistrationOptions().Transform);
        Assert.Equal("quadratic", new RegistrationOptions { Preset = "retina" }.Transform);
        Assert.Equal("rigid", new RegistrationOptions { Preset = "retina", Transform = "rigid" }.Transform);
    }

    [Fact]
    public void Bad_input_is_named_and_cancelling_stops_a_run()
    {
        static void Refused(string cause, Action action) =>
            Assert.Contains(cause, Assert.Throws<BadInputException>(action).Message);
        var image = MedicalImage.FromArray([.. Enumerable.Range(0, 400).Select(i => (float)(i * i % 97))], (20, 20, 1));
        Refused("3 values", () => MedicalImage.FromArray([1, 2, 3], (2, 2, 1)));
        Refused("point 1", () => PointSet.FromArray([
                [1, 2],
                [1, 2, 3],
            ]));
        Refused("unknown preset", () => Registration.Run(image, image, new() { Preset = "ants" }));
        Refused("singular", () => Registration.Run(image, image, new() { Initial = Affine.Scaling(0, 1, 1).ToMatrix(2) }));
        Assert.Throws<OperationCanceledException>(() => Registration.Run(image, image, cancellation: new(canceled: true)));
    }

    private sealed class Fractions : List<double>, IProgress<double>
    {
        public void Report(double value) => Add(value);
    }
}
