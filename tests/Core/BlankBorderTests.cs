using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Tests.Support;

namespace MedReg.Tests.Core;

public class BlankBorderTests
{
    private static readonly Grid Grid = Phantoms.T1.Grid;
    private static readonly Scan Head = Phantoms.ScanOf(Phantoms.T1);

    [Theory]
    [InlineData("stripped")]
    [InlineData("fan")]
    [InlineData("padded")]
    public void A_blank_that_cuts_through_tissue_has_no_data_in_either_role(string kind)
    {
        Func<Vec3, bool> isKept = kind switch
        {
            "stripped" => point => point.Length < 50,
            "fan" => point => point.Z is > -40 and < 45 && double.Hypot(point.X, point.Y) < 0.5 * (50 - point.Z),
            _ => point => point.Z < 10,
        };
        var cut = Cut(isKept);

        var (first, head) = BlankBorder.LeaveOut(cut, Head);

        Assert.Same(Head, head);
        int[] voxels = [.. Enumerable.Range(0, Grid.Count)];
        Assert.DoesNotContain(voxels, i => !isKept(PlaceOf(i)) && first.Valid.Values[i] > 0);
        Assert.InRange((double)voxels.Count(i => first.Valid.Values[i] > 0) / voxels.Count(i => isKept(PlaceOf(i))), 0.7, 1);
        Assert.Equal(first.Valid.Values, BlankBorder.LeaveOut(Head, cut).Moving.Valid.Values);
    }

    [Fact]
    public void Two_stripped_brains_keep_their_outlines()
    {
        Scan first = Cut(point => point.Length < 50),
            second = Cut(point => point.Length < 40);

        Assert.Equal((first, second), BlankBorder.LeaveOut(first, second));
    }

    [Fact]
    public void A_stripped_brain_keeps_its_outline_against_a_small_part()
    {
        var brain = Cut(point => point.Length < 60);
        var slab = Phantoms.ScanOf(Phantoms.Slices(Phantoms.T1, first: 30, count: 4));

        Assert.Same(brain, BlankBorder.LeaveOut(slab, brain).Moving);
    }

    [Theory]
    [InlineData("air")]
    [InlineData("mask")]
    [InlineData("speckle")]
    public void A_real_ground_is_kept(string kind)
    {
        var noise = Phantoms.Noise(Grid, seed: 1);
        double Value(int i, double depth) =>
            kind switch
            {
                "air" => Math.Pow(Math.Clamp(depth / 12, 0, 1), 2) * (1 + noise[i] / 10),
                "mask" => depth > 0 ? 1 : 0,
                _ => depth > 0 && noise[i] > 0.6 ? noise[i] : 0,
            };
        var scan = Phantoms.ScanOf(Phantoms.Draw(Grid, i => Value(i, 50 - PlaceOf(i).Length)));

        Assert.Same(scan, BlankBorder.LeaveOut(scan, Head).Fixed);
    }

    private static Vec3 PlaceOf(int voxel) => Grid.VoxelToWorld.Apply(Grid.Voxel(voxel));

    private static Scan Cut(Func<Vec3, bool> isKept) =>
        Phantoms.ScanOf(Phantoms.Draw(Grid, i => isKept(PlaceOf(i)) ? Phantoms.T1[i] : 0));
}
