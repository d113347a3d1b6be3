using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Formats.Images;
using MedReg.Formats.Points;
using MedReg.Formats.Stored;
using MedReg.Formats.Transforms;
using MedReg.Tests.Support;

namespace MedReg.Tests.EndToEnd;

/// <summary>Chains of other tools' files, and the mistakes that users make with chains.</summary>
public class ChainTests : ChainSandbox
{
    private static readonly Vec3 Point = new(10, -20, 15);

    public ChainTests()
    {
        SaveWarpedPair(1, -1);
        File.WriteAllText(In("p.csv"), "10,-20,15\n");
    }

    [Theory]
    [InlineData("itk", "x.tfm")]
    [InlineData("itk", "x.mat")]
    [InlineData("itk", "x.h5")]
    [InlineData("elastix", "x.txt")]
    [InlineData("freesurfer", "x.lta")]
    [InlineData("fsl", "fsl:x.mat")]
    [InlineData("niftyreg", "niftyreg:x.txt")]
    [InlineData("afni-cardinal", "afni-cardinal:x.1D")]
    public void Every_matrix_is_a_link_and_can_be_inverted_alone(string format, string link)
    {
        Warnings($"convert pose --to {format} -o {link.Split(':')[^1]}");
        Assert.Equal("", Warnings($"apply {link} --reference fixed.nii --image moving.nii --antialias off -o theirs.nii"));
        Warnings("apply pose --image moving.nii --antialias off -o ours.nii");
        Assert.InRange(Correlation(Load("ours.nii"), Load("theirs.nii")), 0.999999, 1.000001);

        Assert.InRange((Mapped($"inverse:{link} pose --source fixed.nii") - Point).Length, 0, 1e-3);
        Assert.InRange(
            (Mapped($"{link} --inverse --source fixed.nii --reference moving.nii") - Linear.Inverse().Apply(Point)).Length,
            0,
            1e-3
        );
    }

    [Fact]
    public void Our_own_matrix_file_takes_its_grids_from_the_result_beside_it()
    {
        Warnings("convert pose --to itk -o pose/transform.tfm");
        Assert.Equal("", Warnings("apply pose/transform.tfm --image moving.nii -o o.nii"));
        Assert.Equal(Load("fixed.nii").Grid.Count, Load("o.nii").Grid.Count);
        File.Copy(In("pose/transform.tfm"), In("alone.tfm"));
        Run("apply alone.tfm --image moving.nii -o o.nii").Refused("alone.tfm", "--reference");
        Assert.Equal("", Warnings("apply alone.tfm --image moving.nii --header-only -o o.mha"));
    }

    [Fact]
    public void A_convention_or_a_grid_that_is_not_stated_is_asked_for()
    {
        Warnings("convert pose --to fsl -o x.mat");
        Run("apply x.mat --image moving.nii --reference fixed.nii -o o.nii").Refused("does not say whose", "fsl:");
        Run("apply fsl:x.mat --points p.csv -o q.csv").Refused("--source", "--reference");
        // The grid between two of FSL's matrices cancels.
        Assert.InRange(
            (Mapped("fsl:x.mat inverse:fsl:x.mat --source moving.nii --reference moving.nii") - Point).Length,
            0,
            1e-6
        );
    }

    [Fact]
    public void A_list_gives_each_volume_its_own_transform_and_is_no_starting_pose()
    {
        static string Part(int i) =>
            $"#Transform {i}\nTransform: AffineTransform_double_3_3\n"
            + $"Parameters: 1 0 0 0 1 0 0 0 1 0 0 {i}\nFixedParameters: 0 0 0\n";
        File.WriteAllText(In("motion.txt"), "#Insight Transform File V1.0\n" + Part(0) + Part(1) + Part(2));
        Assert.Equal(Point + new Vec3(0, 0, 2), Mapped("motion.txt --volume 2"));
        Run("apply motion.txt --points p.csv -o q.csv").Refused("--volume");
        Run("register fixed.nii moving.nii -o out --initial motion.txt").Refused("3 separate transforms");
    }

    [Fact]
    public void A_last_row_that_was_rounded_is_accepted()
    {
        File.WriteAllText(In("x.txt"), "1 0 0 1\n0 1 0 0\n0 0 1 0\n0 0 0 1.00000012\n");
        var input = new InputRecord("", "", InputRecord.Ras);
        Assert.Equal(
            Affine.Translation(new(1, 0, 0)),
            TransformFile.Read(In("x.txt"), TransformFile.Own, new(input, input, 3)).Map
        );
    }

    [Fact]
    public void Links_that_do_not_meet_are_warned_of_but_a_crop_or_a_resampling_meets()
    {
        var grid = Load("moving.nii").Grid;
        string After(Grid end)
        {
            SaveResult("first", end, end, Affine.Identity);
            return Warnings("apply first pose --points p.csv -o q.csv");
        }
        Assert.Equal("", After(grid.Resized(20, 25, 30)));
        Assert.Equal("", After(new(10, 10, 10, grid.VoxelToWorld * Affine.Translation(new(3, 4, 5)))));
        Assert.Contains(
            "a link is missing",
            After(grid with { VoxelToWorld = Affine.Translation(new(8, -12, 10)) * grid.VoxelToWorld })
        );

        File.Copy(In("bend.nii"), In("x1Warp.nii"));
        Warnings("convert pose --to itk -o x0GenericAffine.mat");
        Assert.Contains("order of ANTs", Warnings("apply x1Warp.nii x0GenericAffine.mat --points p.csv -o q.csv"));
        Assert.InRange((Mapped("x0GenericAffine.mat x1Warp.nii") - Truth.Apply(Point)).Length, 0, 1e-6);
    }

    [Fact]
    public void An_image_from_another_space_and_a_blank_output_are_warned_of()
    {
        Assert.Contains("--inverse", Warnings("apply pose --image fixed.nii -o o.nii"));
        Assert.Equal("", Warnings("apply pose --image fixed.nii --inverse -o o.nii"));
        Assert.Equal(
            "",
            Warnings($"apply pose --image {Save("same-session.nii", Phantoms.Noise(HeadPhantom.Box(9, 9), 1))} -o o.nii")
        );

        Save("far.nii", HeadPhantom.Misplaced(Load("moving.nii"), Affine.Translation(new(0, 0, 400))));
        string said = Warnings("apply pose --image far.nii -o o.nii");
        Assert.Contains("another space", said);
        Assert.Contains("blank", said);
        Run("apply pose --image moving.nii -o o.nii --no-such-option x").Refused("unknown option");
    }

    [Fact]
    public void Labels_that_do_not_declare_themselves_are_not_blended()
    {
        var grid = Load("moving.nii").Grid;
        Save(
            "atlas.nii",
            Phantoms.Draw(grid, i => grid.Voxel(i) / 9 is var p ? 7 * ((int)p.X + 5 * (int)p.Y + 30 * (int)p.Z) : 0)
        );
        Assert.Contains("not blended", Warnings("apply pose --image atlas.nii -o o.nii"));
        Assert.All(Phantoms.Values(Load("o.nii")).Distinct(), value => Assert.Equal(0, value % 7));
        Assert.Contains("invents values", Warnings("apply pose --image atlas.nii -o o.nii --interpolation linear"));
        Assert.Equal("", Warnings("apply pose --image atlas.nii -o o.nii --interpolation label"));
        Run("apply pose --image atlas.nii -o o.nii --type uint8").Refused("cannot hold its labels");
    }

    [SkippableTheory]
    [InlineData("oasis/1001_labels.nii.gz", true)]
    [InlineData("formats/rtstruct/mask.nii.gz", true)]
    [InlineData("oasis/1001_t1.nii.gz", false)]
    [InlineData("brainweb/t1.nii.gz", false)]
    [InlineData("formats/rtstruct/ct", false)]
    public void Real_atlases_are_told_from_real_scans(string name, bool isLabels) =>
        Assert.Equal(isLabels, LabelMaps.LooksLikeOne(ImageReader.ReadOne(Repository.Data(name)).Image));

    [Fact]
    public void The_library_gives_the_files_and_warnings_of_the_command()
    {
        var chain = new ChainedTransform(In("pose"), In("bend.nii"));
        var warnings = chain.ApplyToImage(
            In("moving.nii"),
            In("library.nii"),
            new()
            {
                Spacing = [6],
                Type = "uint8",
                Interpolation = "sinc",
            }
        );
        Assert.Contains("clipped", Assert.Single(warnings));
        Warnings("apply pose bend.nii --image moving.nii -o command.nii --spacing 6 --type uint8 --interpolation sinc");
        Assert.Equal(File.ReadAllBytes(In("command.nii")), File.ReadAllBytes(In("library.nii")));

        chain.Export(In("warp.nii"), "mrtrix");
        new ChainedTransform(In("warp.nii")).ApplyToPoints(In("p.csv"), In("q.csv"));
        Assert.InRange((PointReader.Read(In("q.csv")).Points[0] - Truth.Apply(Point)).Length, 0, 1e-3);
    }

    private Vec3 Mapped(string chain)
    {
        Assert.Equal("", Warnings($"apply {chain} --points p.csv -o q.csv"));
        return PointReader.Read(In("q.csv")).Points[0];
    }
}
