using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Formats;
using MedReg.Formats.Images;
using MedReg.Formats.Stored;
using MedReg.Tests.Support;

namespace MedReg.Tests.EndToEnd;

/// <summary>The grid, the type and the directions of what apply writes.</summary>
public class OutputGridTests : ChainSandbox
{
    private static readonly Grid Fine = new(60, 60, 60, Affine.Translation(new(-29.5, -29.5, -29.5)));
    private static readonly Affine Turn = Rotations.About(new(1, 2, -1), 0.9);

    public OutputGridTests() => SaveResult("turn", Fine, Fine, Turn);

    [Fact]
    public void A_spacing_keeps_the_field_of_view_and_a_reference_gives_its_grid()
    {
        Save("ramp.nii", Drawn(p => p.X + 2 * p.Y - p.Z));
        Save("other.nii", Phantoms.Noise(new(7, 8, 9, (Turn * Affine.Scaling(-2, 3, 1.5)).Pinned(new(3, 4, 4), default)), 1));
        Warnings("apply turn --image ramp.nii --spacing 2,3,7 -o spaced.nii");
        Warnings("apply turn --image ramp.nii --reference other.nii -o referred.nii");

        var spaced = Load("spaced.nii").Grid;
        Assert.Equal(
            (30, 20, 9, new Vec3(2, 3, 7), Fine.Centre),
            (spaced.Width, spaced.Height, spaced.Depth, spaced.Spacing, spaced.Centre)
        );
        Assert.Equal(Load("other.nii").Grid, Load("referred.nii").Grid);
        Assert.All(["spaced.nii", "referred.nii"], name => Assert.InRange(ErrorOf(name, p => p.X + 2 * p.Y - p.Z), 0, 1e-3));
        Run("apply turn --image ramp.nii --spacing 2 --reference other.nii -o o.nii").Refused("either");
        Run("apply turn --image ramp.nii --spacing 0.001 -o o.nii").Refused("limit");
    }

    [Fact]
    public void Stripes_that_a_coarse_grid_cannot_hold_are_smoothed_away()
    {
        Save("stripes.nii", Drawn(p => Math.Sin(2.3 * p.X)));
        Warnings("apply turn --image stripes.nii --spacing 4 -o smooth.nii");
        Warnings("apply turn --image stripes.nii --spacing 4 --antialias off -o aliased.nii");
        Assert.InRange(ErrorOf("smooth.nii", _ => 0), 0, 0.02);
        Assert.InRange(ErrorOf("aliased.nii", _ => 0), 0.5, 1);
    }

    [Fact]
    public void Sinc_keeps_fine_detail_better_than_cubic()
    {
        static double Wave(Vec3 p) => Math.Sin(1.5 * p.X);
        Save("wave.nii", Drawn(Wave));
        Warnings("apply turn --image wave.nii --interpolation sinc -o sinc.nii");
        Warnings("apply turn --image wave.nii --interpolation cubic -o cubic.nii");
        Assert.InRange(ErrorOf("sinc.nii", Wave), 0, ErrorOf("cubic.nii", Wave) / 3);
    }

    [Fact]
    public void A_type_of_floats_keeps_the_fractions_and_takes_any_fill()
    {
        Save("bytes.nii", new StoredType(ScalarType.UInt8).Convert(Drawn(p => p.X + p.Y + 100), out _));
        Warnings("apply turn --image bytes.nii --type float32 --fill -1.5 -o o.nii");
        Assert.Equal((ScalarType.Float32, -1.5), (Load("o.nii").Voxels.Type, Load("o.nii")[0]));
        Assert.InRange(ErrorOf("o.nii", p => p.X + p.Y + 100), 0, 1e-4);
        Run("apply turn --image bytes.nii --fill -1.5 -o o.nii").Refused("cannot hold the fill", "another type");
    }

    [Fact]
    public void A_result_of_reduced_pictures_applies_to_the_full_ones()
    {
        static InputRecord Picture(int width, int height) =>
            InputRecord.Of("p.png", "", InputRecord.Pixels, new(width, height, 1, Affine.Identity));
        SaveResult("shift", Picture(20, 12), Picture(25, 15), Affine.Translation(new(3, 2, 0)));
        var full = new StoredType(ScalarType.UInt8).Convert(
            Phantoms.Draw(new(100, 60, 1, Affine.Identity), i => i * 7919 % 251),
            out _
        );
        using (var file = File.Create(In("full.png")))
            PngWriter.Write(file, ImageSeries.Of(full));

        Assert.Contains("another resolution", Warnings("apply shift --image full.png -o o.png"));
        var moved = Load("o.png");
        Assert.Equal((80, 48), (moved.Grid.Width, moved.Grid.Height));
        Assert.Equal(
            Phantoms.Values(Phantoms.Draw(moved.Grid, i => full[(i / 80 + 8) * 100 + i % 80 + 12])),
            Phantoms.Values(moved)
        );

        File.WriteAllText(In("p.csv"), "5,6\n");
        Warnings("apply shift --points p.csv --reference o.png --source full.png -o q.csv");
        Assert.Equal("x,y\n17,14\n", File.ReadAllText(In("q.csv")));
    }

    [Theory]
    [InlineData("mrtrix", 1, 1, "00 11 22 01 02 12")]
    [InlineData("itk", -1, -1, "00 01 11 02 12 22")]
    [InlineData("fsl", -1, 1, "00 01 02 11 12 22")]
    public void Vectors_and_tensors_turn_with_the_anatomy(string tool, int signOfX, int signOfY, string order)
    {
        var axes = Affine.Scaling(signOfX, signOfY, 1);
        var fibre = new Vec3(2, 3, 6) / 7;
        double[] Vector(Vec3 world) => axes.Apply(world) is var v ? [v.X, v.Y, v.Z] : null;
        double[] Tensor(Vec3 world) =>
            [.. order.Split(' ').Select(entry => Vector(world)[entry[0] - '0'] * Vector(world)[entry[1] - '0'])];
        foreach (var (flag, components) in new (string, Func<Vec3, double[]>)[] { ("vectors", Vector), ("tensors", Tensor) })
        {
            SaveVolumes("in.nii", [.. components(Turn.Apply(fibre)).Select(value => Drawn(_ => value))]);
            Warnings($"apply turn --image in.nii --{flag} {tool} -o o.nii");
            double[] found = [.. ImageReader.Open(In("o.nii")).Volumes.Select(volume => volume[Fine.Index(30, 30, 30)])];
            Assert.InRange(found.Zip(components(fibre)).Max(pair => Math.Abs(pair.First - pair.Second)), 0, 1e-5);
        }
        Run($"apply turn --image {Save("one.nii", Drawn(p => p.X))} --tensors {tool} -o o.nii").Refused("6 components");
    }

    [Fact]
    public void Diffusion_directions_turn_with_the_image_unless_only_its_header_changes()
    {
        SaveVolumes("dwi.nii", [Drawn(p => p.X / 3), Drawn(p => p.Y / 3)]);
        File.WriteAllText(In("dwi.bvec"), "0 0.6\n0 0.8\n0 0\n");
        Warnings("apply turn --image dwi.nii --bvecs dwi.bvec -o o.nii.gz");
        var flip = Affine.Scaling(-1, 1, 1);
        Assert.InRange(
            (GradientTable.Read(In("o.bvec"), 2)[1] - (flip * Turn.Inverse() * flip).Apply(new(0.6, 0.8, 0))).Length,
            0,
            1e-6
        );
        Warnings("apply turn --image dwi.nii --bvecs dwi.bvec --header-only -o h.nii");
        Assert.Equal(File.ReadAllText(In("dwi.bvec")), File.ReadAllText(In("h.bvec")));
        Run("apply turn --image dwi.nii --bvecs dwi.bvec -o dwi.nii.gz").Refused("would replace an input");
    }

    private static Image Drawn(Func<Vec3, double> value) =>
        Phantoms.Draw(Fine, i => value(Fine.VoxelToWorld.Apply(Fine.Voxel(i))));

    /// <summary>The greatest difference from a function of the moving world, away from the edges.</summary>
    private double ErrorOf(string name, Func<Vec3, double> truth)
    {
        var image = Load(name);
        return Enumerable
            .Range(0, image.Grid.Count)
            .Select(i => (Value: image[i], At: image.Grid.VoxelToWorld.Apply(image.Grid.Voxel(i))))
            .Where(voxel => voxel.At.Length < 15)
            .Max(voxel => Math.Abs(voxel.Value - truth(Turn.Apply(voxel.At))));
    }
}
