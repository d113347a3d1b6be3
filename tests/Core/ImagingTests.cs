using MedReg.Core.Features;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Numerics;
using MedReg.Tests.Support;

namespace MedReg.Tests.Core;

public class ImagingTests
{
    [Fact]
    public void Pyramid_leaves_thick_slices_alone_and_keeps_the_field_of_view()
    {
        var grid = new Grid(120, 100, 12, Rotations.About(new(1, 1, 0), 0.4) * Affine.Scaling(1, 1, 6));
        var reduced = Pyramid.Reduce(new(new(grid, new byte[grid.Count]), null), 4).Grid;
        Assert.Equal((30, 25, 12), (reduced.Width, reduced.Height, reduced.Depth));
        Assert.Equal(0, (reduced.Centre - grid.Centre).Length, 1e-9);
    }

    [Theory]
    [InlineData(1.0)]
    [InlineData(1.7)]
    [InlineData(5.0)]
    public void Pyramid_does_not_move_a_ramp(double spacing)
    {
        var grid = new Grid(61, 50, 43, Affine.Identity);
        var slope = new Vec3(2, 1, 1);
        var level = Pyramid.Reduce(
            new(new(grid, [.. Enumerable.Range(0, grid.Count).Select(i => (byte)grid.Voxel(i).Dot(slope))]), null),
            spacing
        );
        var toVoxel = level.Grid.VoxelToWorld.Inverse();
        var random = new RandomStream(1);
        var places = Enumerable.Range(0, 2000).Select(_ => grid.Centre + random.InBall(3) * 12);
        Assert.Equal(0, places.Average(place => level.Intensity.At(toVoxel.Apply(place)) - place.Dot(slope)), 0.1);
    }

    [Fact]
    public void Edgeness_sums_absolute_differences_within_the_radius()
    {
        var grid = new Grid(37, 9, 1, Affine.Identity);
        var values = new byte[grid.Count];
        values[grid.Index(20, 4, 0)] = 10;
        var sums = Edgeness.Sums(new(grid, values), 2);
        Assert.Equal(
            [80, 10, 10, 0],
            new[] { (20, 4), (21, 4), (19, 3), (22, 4) }.Select(p => (int)sums[grid.Index(p.Item1, p.Item2, 0)])
        );
    }

    [Fact]
    public void Gradient_norm_is_measured_in_the_world()
    {
        // Two ramps of one slope in the world, along a fine axis on the left and a coarse one on the right.
        var grid = new Grid(40, 12, 1, Affine.Scaling(1, 3, 1));
        var values = Enumerable.Range(0, grid.Count).Select(grid.Voxel).Select(v => (byte)(v.X < 20 ? 2 * v.X : 6 * v.Y));
        var norm = new GradientNorm().Extract(new(grid, [.. values]), new(1, null))[0].Values;
        Assert.True(norm[grid.Index(8, 6, 0)] > 0);
        Assert.Equal(norm[grid.Index(8, 6, 0)], norm[grid.Index(30, 6, 0)]);
    }

    [Fact]
    public void Window_ignores_padding_and_metal()
    {
        var clean = IntensityWindow.Of(Phantoms.CT);
        var spoilt = IntensityWindow.Of(Phantoms.Draw(Phantoms.CT.Grid, i => i % 72 < 4 ? -3024
                : i % 5000 == 30 ? 30_000
                : Phantoms.CT[i]));
        Assert.Equal(clean.Low, spoilt.Low, 5.0);
        Assert.Equal(clean.High, spoilt.High, 5.0);
    }
}
