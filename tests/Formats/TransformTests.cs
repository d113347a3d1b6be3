using MedReg.Core.Geometry;
using MedReg.Formats.Points;
using MedReg.Formats.Stored;
using MedReg.Formats.Transforms;
using MedReg.Tests.Support;

namespace MedReg.Tests.Formats;

/// <summary>Other tools' transforms as their documents define them, and chains of our own.</summary>
public class TransformTests : ResultSandbox
{
    private static readonly Grid Box = new(20, 20, 20, Affine.Scaling(2, 2, 2));
    private static readonly InputRecord Input = InputRecord.Of("in", "", InputRecord.Ras, Box);

    /// <summary>A quarter turn about z, then a shift of (1, 2, 3) in LPS.</summary>
    private static readonly Affine Quarter = Affine.FromRows([0, -1, 0, -1, 1, 0, 0, -2, 0, 0, 1, 3]);

    [Theory]
    [InlineData("x.aff12.1D", "# base to source\n0 -1 0 1 1 0 0 2 0 0 1 3\n")]
    [InlineData("ras.lta", "type = 1\nnxforms = 1\n1 4 4\n0 1 0 2\n-1 0 0 -1\n0 0 1 -3\n0 0 0 1\n")]
    [InlineData("voxels.lta", "type = 0\nnxforms = 1\n1 4 4\n0 1 0 1\n-1 0 0 -0.5\n0 0 1 -1.5\n0 0 0 1\n")]
    public void AFNI_and_FreeSurfer_files_are_read(string name, string text) => AssertQuarter(name, text);

    [Theory]
    [InlineData("ScaleVersor3D", "0 0 0.70710678118 1 2 3 1 1 1")]
    [InlineData("ScaleSkewVersor3D", "0 0 0.70710678118 1 2 3 1 1 1 0 0 0 0 0 0")]
    [InlineData("ComposeScaleSkewVersor3D", "0 0 0.70710678118 1 2 3 1 1 1 0 0 0")]
    [InlineData("QuaternionRigid", "0 0 1 1 1 2 3")]
    [InlineData("CenteredEuler3D", "0 0 1.57079632679 1 0 0 0 3 3")]
    [InlineData("CenteredAffine", "0 -1 0 1 0 0 0 0 1 1 0 0 0 3 3")]
    public void Each_linear_type_of_ITK_is_read(string kind, string parameters) =>
        AssertQuarter(
            "x.tfm",
            $"#Insight Transform File V1.0\nTransform: {kind}Transform_double_3_3\nParameters: {parameters}\n"
        );

    [SkippableFact]
    public void An_HDF5_file_as_ITK_lays_it_out_is_read()
    {
        Python("write_samples.py", Folder);
        Assert.Equal(Read("transform.mat"), Read("transform.h5"));
    }

    [SkippableTheory]
    [InlineData("x.mat")]
    [InlineData("x.h5")]
    public void Other_libraries_read_our_binary_files(string name)
    {
        SaveResult("out", Input, Input, Quarter);
        Medreg("convert", "out", "--to", "itk", "-o", name).Succeeded();
        var read = System.Text.Json.Nodes.JsonNode.Parse(Python("itk_binary.py", name)).AsArray();
        Assert.Equal("AffineTransform_double_3_3", (string)read[0]);
        Assert.Equal([0, -1, 0, 1, 0, 0, 0, 0, 1, 1, 2, 3], read.Skip(1).Select(value => (double)value));
        Medreg("convert", "out", "--to", "plastimatch", "-o", name).Refused("text");
    }

    [Fact]
    public void An_oblique_image_is_pointed_out_to_AFNIs_users_who_can_ignore_its_tilt_too()
    {
        var tilt = Rotations.About(Vec3.Axis(2), 0.2);
        SaveResult("out", Box, Box with { VoxelToWorld = tilt * Box.VoxelToWorld }, tilt);
        Assert.Contains("afni-cardinal", Medreg("convert", "out", "--to", "afni", "-o", "x.1D").Succeeded().Errors);
        Medreg("convert", "out", "--to", "afni-cardinal", "-o", "x.1D").Succeeded();
        Assert.Equal(0, Phantoms.Error(Read("x.1D"), Affine.Identity), 1e-9);
    }

    [Fact]
    public void An_elastix_chain_follows_the_written_path_before_a_namesake()
    {
        void Write(string name, int shift, string parent)
        {
            Directory.CreateDirectory(Path.GetDirectoryName(In(name)));
            File.WriteAllText(
                In(name),
                "(Transform \"TranslationTransform\")\n(TransformParameters 0 0 "
                    + $"{shift})\n(InitialTransformParametersFileName \"{parent}\")\n"
            );
        }
        Write("rigid/start.txt", 10, "NoInitialTransform");
        Write("affine/start.txt", -20, "NoInitialTransform");
        Write("affine/end.txt", 1, In("rigid/start.txt"));
        Assert.Equal(11, Read("affine/end.txt").Shift.Z);
    }

    [Fact]
    public void A_chain_resamples_once_and_can_be_inverted()
    {
        var (first, second) = (Affine.Translation(new(1, 0, 0)), Quarter with { Shift = new(39, 0, 0) });
        SaveResult("a", Box, Box, first);
        SaveResult("b", Box, Box, second);
        var noise = Phantoms.Noise(Box, seed: 1);

        Medreg("apply", "a", "b", "--image", Save("noise.nii", noise), "-o", "o.nii").Succeeded();
        Medreg("convert", "a", "b", "--to", "mrtrix", "--inverse", "-o", "x.txt").Succeeded();

        // Two shifts of half a voxel make a whole one, which blurs nothing.
        Assert.Equal(noise[Box.Index(15, 3, 7)], Load("o.nii")[Box.Index(3, 5, 7)], 1e-6);
        Assert.Equal(0, Phantoms.Error(Read("x.txt"), (first * second).Inverse()), 1e-9);
    }

    [Fact]
    public void Elastix_is_told_the_moving_images_background()
    {
        SaveResult("out", Input, Input with { Background = -1024 }, Quarter);
        Medreg("convert", "out", "--to", "elastix", "-o", "x.txt").Succeeded();
        Assert.Contains("(DefaultPixelValue -1024)", File.ReadAllText(In("x.txt")));
    }

    [Theory]
    [InlineData(
        "a.ply",
        "ply\nformat ascii 1.0\ncomment SPACE=LPS\nelement vertex 1\nproperty float x\nproperty float y\nproperty float "
            + "z\nend_header\n-1 -2 3\n"
    )]
    [InlineData(
        "a.mrk.json",
        """
            {"markups": [{"coordinateSystem": "LPS", "coordinateUnits": "um",
                          "controlPoints": [{"position": [-1000, -2000, 3000]}]}]}
            """
    )]
    public void Slicers_models_and_markups_become_RAS_millimetres(string name, string text)
    {
        File.WriteAllText(In(name), text);
        Assert.Equal([new Vec3(1, 2, 3)], PointReader.Read(In(name)).Points);
    }

    [Fact]
    public void A_stored_match_of_LPS_models_keeps_its_meaning()
    {
        const string Header = "ply\nformat ascii 1.0\ncomment SPACE=LPS\nelement vertex 1\n";
        File.WriteAllText(In("a.ply"), Header + "property float x\nproperty float y\nproperty float z\nend_header\n1 2 3\n");
        SaveResult("out", Input with { Path = "a.ply" }, Input, Affine.Translation(new(10, 0, 0)));
        Assert.Contains("LPS", Medreg("apply", "out", "--points", "a.ply", "-o", "o.csv").Succeeded().Errors);
        Assert.Equal([new Vec3(11, 2, 3)], PointReader.Read(In("o.csv")).Points);
    }

    [Fact]
    public void A_slice_with_a_place_of_its_own_keeps_it_beside_a_picture()
    {
        var grid = new Grid(20, 20, 1, Affine.Identity);
        var picture = InputRecord.Of("a.png", "", InputRecord.Pixels, grid);
        SaveResult("out", picture, picture, Affine.Identity);
        var slice = Phantoms.Noise(grid with { VoxelToWorld = Affine.Translation(new(5, 0, 0)) }, seed: 1);
        Medreg("apply", "out", "--image", Save("slice.nii", slice), "-o", "o.nii").Succeeded();
        Assert.Equal(slice[2], Load("o.nii")[7], 1e-6);
    }

    private void AssertQuarter(string name, string text)
    {
        File.WriteAllText(In(name), text);
        Assert.Equal(0, Phantoms.Error(Read(name), Quarter), 1e-6);
    }

    private Affine Read(string name) => TransformFile.Read(In(name), null, new(Input, Input, 3)).Map;
}
