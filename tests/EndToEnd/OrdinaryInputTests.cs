using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Formats.Images;
using MedReg.Tests.Support;
using static MedReg.Tests.Support.Phantoms;

namespace MedReg.Tests.EndToEnd;

/// <summary>Inputs that trip other tools. In all of them the headers put the two images far apart.</summary>
public class OrdinaryInputTests : Sandbox
{
    private static readonly Image FarCT = HeadPhantom.Misplaced(CT, FarPose);

    public OrdinaryInputTests() => Save("fixed.nii", T1);

    [Theory]
    [InlineData(1, -5000)]
    [InlineData(1, 10_000)]
    [InlineData(1e-6, 0)]
    public void Offset_and_scale_do_not_matter(double gain, double offset) =>
        Aligned(Save("m.nii", Draw(FarCT.Grid, i => gain * CT[i] + offset)));

    [Fact]
    public void Metal_does_not_matter() =>
        Aligned(Save("m.nii", Draw(FarCT.Grid, i => (CT.Grid.Voxel(i) - new Vec3(30, 70, 12)).Length < 3 ? 3e6 : CT[i])));

    [Theory]
    [InlineData(-3024)]
    [InlineData(-2000)]
    public void CT_padding_is_ignored_and_the_outside_is_filled_with_air(double padding)
    {
        var cropped = Slices(FarCT, 8, 30);
        Aligned(
            Save(
                "m.nii",
                Draw(cropped.Grid, i =>
                    (cropped.Grid.Voxel(i) with { Z = 0 } - new Vec3(36, 45, 0)).Length > 46 ? padding : cropped[i]
                )
            )
        );
        Assert.InRange(Load("out/registered.nii.gz")[T1.Grid.Index(30, 38, 0)], -1020, -990);
    }

    [Fact]
    public void Voxels_that_are_not_finite_are_counted_and_left_out() =>
        Assert.Contains($"{(CT.Grid.Count + 96) / 97} voxels are NaN or infinite", Aligned(Save("m.nii", Draw(FarCT.Grid, i => i
                            % 97
                        != 0
                            ? CT[i]
                        : i % 2 == 0 ? double.NaN
                        : double.PositiveInfinity))));

    [Fact]
    public void A_qform_that_disagrees_is_reported_in_mm()
    {
        Patch(Save("m.nii", FarCT), 268, (float)FarCT.Grid.VoxelToWorld.Shift.X + 12);
        Assert.Contains("disagree by up to 12.0 mm", Aligned("m.nii"));
    }

    [Fact]
    public void No_orientation_is_reported_as_a_guess()
    {
        Patch(Save("m.nii", CT), 252, 0);
        Assert.Contains(
            "orientation is a guess",
            Medreg("register", "fixed.nii", "m.nii", "-o", "out", "--only-transform").Succeeded().Errors
        );
    }

    [Fact]
    public void A_sheared_grid_is_followed() =>
        Aligned(
            Save(
                "m.nii",
                HeadPhantom.Misplaced(
                    HeadPhantom.Scan(
                        Modality.CT,
                        CT.Grid with
                        {
                            VoxelToWorld = Affine.Identity with { Z = new(0, 0.3, 1) } * CT.Grid.VoxelToWorld,
                        }
                    ),
                    FarPose
                )
            )
        );

    [Theory]
    [InlineData(1, 1e-3)]
    [InlineData(3, 1e3)]
    public void Metres_and_microns_become_millimetres(byte code, double perMillimetre)
    {
        Patch(
            Save("m.nii", HeadPhantom.Misplaced(FarCT, Affine.Scaling(perMillimetre, perMillimetre, perMillimetre))),
            123,
            code
        );
        Aligned("m.nii");
    }

    [Fact]
    public void A_series_needs_a_volume_picked_unless_it_has_only_one()
    {
        Patch(Save("one.nii", FarCT), 40, (short)4);
        Aligned("one.nii");
        using (var file = File.Create(In("two.nii")))
            NiftiWriter.Write(file, new(Noise(FarCT.Grid, 1), [Draw(FarCT.Grid, i => CT[i])], 2), zipped: false);
        Medreg("register", "fixed.nii", "two.nii", "-o", "out").Refused("two.nii", "--moving-volume");
        Aligned("two.nii", "--moving-volume", "1");
    }

    [Fact]
    public void A_volume_of_one_slice_is_2D()
    {
        Patch(Save("f.nii", T1Slice), 40, (short)3);
        Medreg("register", "f.nii", Save("m.nii", HeadPhantom.Misplaced(T2Slice, FarPoseInPlane)), "-o", "out", "--strict")
            .Succeeded();
        Assert.Equal(3, Result("out")["fixedToMoving"].AsArray().Count);
        Assert.InRange(Error(Found("out"), FarPoseInPlane, 2), 0, 0.3);
    }

    [Fact]
    public void A_slab_of_three_slices_is_found() => Aligned(Save("m.nii", HeadPhantom.Misplaced(Slices(T2, 23, 3), FarPose)));

    [Fact]
    public void An_empty_mask_is_refused() =>
        Medreg("register", "fixed.nii", "fixed.nii", "-o", "out", "--fixed-mask", Save("mask.nii", Draw(T2.Grid, _ => 0)))
            .Refused("mask.nii", "empty");

    [Theory]
    [InlineData("de_DE.UTF-8")]
    [InlineData("tr_TR.UTF-8")]
    public void The_locale_and_odd_names_change_nothing(string locale)
    {
        Save("Bïld ı 1.NII", FarCT);
        Start(
                $"LC_ALL={locale}",
                Repository.Program,
                "register",
                "fixed.nii",
                "Bïld ı 1.NII",
                "-o",
                "çıktı 1",
                "--max-shift",
                "900.5"
            )
            .Succeeded();
        Assert.InRange(Error(Found("çıktı 1"), FarPose), 0, 1);
        Assert.DoesNotContain(",", File.ReadAllText(In("çıktı 1/transform.tfm")));
        Assert.Equal(
            72,
            (int)
                JsonNode.Parse(
                    Start($"LC_ALL={locale}", Repository.Program, "info", "Bïld ı 1.NII", "--json").Succeeded().Output
                )["size"][0]
        );
    }

    /// <summary>Returns the warnings.</summary>
    private string Aligned(string moving, params string[] more)
    {
        var run = Medreg(["register", "fixed.nii", moving, "-o", "out", "--strict", .. more]).Succeeded();
        Assert.InRange(Error(Found("out"), FarPose), 0, 1);
        return run.Errors;
    }

    private void Patch<T>(string name, int offset, T value)
        where T : struct
    {
        using var file = File.OpenHandle(In(name), FileMode.Open, FileAccess.Write);
        RandomAccess.Write(file, MemoryMarshal.AsBytes(new ReadOnlySpan<T>(in value)), offset);
    }
}
