using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Formats.Images;
using MedReg.Formats.Points;
using MedReg.Tests.Support;

namespace MedReg.Tests.EndToEnd;

public class ApplyTests : Sandbox
{
    public ApplyTests()
    {
        SavePair();
        Medreg("register", "fixed.nii", "moving.nii", "-o", "out", "--only-transform", "--effort", "quick").Succeeded();
    }

    [Fact]
    public void Points_go_there_and_back()
    {
        File.WriteAllText(In("p.csv"), "10;20,5;-30\n");
        Medreg("apply", "out/result.json", "--points", "p.csv", "-o", "q.csv").Succeeded();
        Medreg("apply", "out/result.json", "--points", "q.csv", "-o", "r.csv", "--inverse").Succeeded();
        Assert.StartsWith("x,y,z\n", File.ReadAllText(In("q.csv")));
        Assert.InRange((PointReader.Read(In("q.csv")).Points[0] - Phantoms.FarPose.Apply(new(10, 20.5, -30))).Length, 0, 0.5);
        Assert.InRange((PointReader.Read(In("r.csv")).Points[0] - new Vec3(10, 20.5, -30)).Length, 0, 1e-9);
        Medreg("apply", "out/result.json", "--points", "p.csv", "-o", "p.csv").Refused("would replace an input");
    }

    [Theory]
    [InlineData("nearest", 2.6)]
    [InlineData("linear", 0.2)]
    [InlineData("cubic", 0.001)]
    public void Each_interpolation_has_its_order_of_accuracy(string method, double tolerance)
    {
        static double Bowl(Vec3 p) => p.Dot(p) / 100;
        var (grid, found) = (Load("moving.nii").Grid, Found("out"));
        Save("bowl.nii", Phantoms.Draw(grid, i => Bowl(found.Inverse().Apply(grid.VoxelToWorld.Apply(grid.Voxel(i))))));
        Medreg("apply", "out", "--image", "bowl.nii", "-o", "b.nrrd", "--interpolation", method).Succeeded();
        var result = Load("b.nrrd");
        var inside = Enumerable
            .Range(0, result.Grid.Count)
            .Select(i => (Value: result[i], At: result.Grid.VoxelToWorld.Apply(result.Grid.Voxel(i))))
            .Where(p => p.At.Length < 45);
        Assert.InRange(inside.Max(p => Math.Abs(p.Value - Bowl(p.At))), method == "cubic" ? 0 : tolerance / 10, tolerance);
    }

    [Fact]
    public void A_series_of_labels_keeps_its_type_and_its_values()
    {
        var moving = Load("moving.nii");
        Image Labels(int big)
        {
            var image = new Image(moving.Grid, Voxels.Allocate(ScalarType.Int32, moving.Grid.Count));
            for (int i = 0; i < moving.Grid.Count; i++)
                image.Voxels[i] =
                    moving[i] > 500 ? big
                    : moving[i] > 200 ? 7
                    : 0;
            return image;
        }
        using (var file = File.Create(In("labels.nii")))
            NiftiWriter.Write(file, new(Labels(100_000_001), [Labels(9)], 2, TimeStep: 2.5), zipped: false);

        Medreg("apply", "out", "--image", "labels.nii", "-o", "l.nii.gz", "--interpolation", "label").Succeeded();

        var result = ImageReader.Open(In("l.nii.gz"));
        Assert.Equal((ScalarType.Int32, Phantoms.T1.Grid, 2.5), (result.Type, result.Grid, result.TimeStep));
        Assert.Equal(
            [
                [0, 7, 100_000_001],
                [0, 7, 9],
            ],
            result.Volumes.Select(volume => Phantoms.Values(volume).Distinct().Order().ToArray())
        );
    }

    [Fact]
    public void Header_only_moves_the_grid_and_no_voxel_and_inverse_lands_on_the_moving_grid()
    {
        Medreg("apply", "out", "--image", "moving.nii", "-o", "h.mha", "--header-only").Succeeded();
        Assert.Equal(Phantoms.Values(Phantoms.T2), Phantoms.Values(Load("h.mha")));
        Assert.InRange((Load("h.mha").Grid.Centre - Phantoms.T2.Grid.Centre).Length, 0, 0.5);

        Medreg("apply", "out", "--image", "fixed.nii", "-o", "i.nii", "--inverse").Succeeded();
        var truth = HeadPhantom.Scan(Modality.T1, Phantoms.T2.Grid);
        Assert.InRange(Phantoms.Values(Load("i.nii")).Zip(Phantoms.Values(truth), (a, b) => Math.Abs(a - b)).Average(), 0, 30);
    }

    [Fact]
    public void A_result_from_a_later_release_says_to_upgrade()
    {
        File.WriteAllText(
            In("new.json"),
            File.ReadAllText(In("out/result.json")).Replace("\"formatVersion\": 1", "\"formatVersion\": 99")
        );
        Medreg("convert", "new.json", "--to", "itk", "-o", "t.tfm").Refused("new.json", "upgrade");
    }

    [SkippableFact]
    public void Pictures_are_registered_in_pixels()
    {
        Medreg(
                "register",
                Repository.Data("itk-slices/BrainT1SliceBorder20.png"),
                Repository.Data("itk-slices/BrainProtonDensitySliceShifted13x17y.png"),
                "-o",
                "p",
                "--strict"
            )
            .Succeeded();
        Assert.InRange((Found("p").Apply(new(110, 128, 0)) - new Vec3(123, 145, 0)).Length, 0, 0.2);
        Assert.Equal(221, Load("p/registered.png").Grid.Width);
    }
}
