using MedReg.Core.Boxes;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Kernels;
using MedReg.Core.Methods.Deformable;
using MedReg.Core.Methods.Deformable.Refinement;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;
using MedReg.Formats.Stores;
using MedReg.Tests.Support;

namespace MedReg.Tests.Core;

/// <summary>Work that is done box by box gives what it would give on the whole.</summary>
public class BoxTests
{
    private static readonly Grid Cube = new(70, 45, 38, Affine.Translation(new(-30, -20, -20)));

    [Theory]
    [InlineData("Nearest")]
    [InlineData("Linear")]
    [InlineData("Cubic")]
    [InlineData("Sinc")]
    [InlineData("Label")]
    public void Resampling_in_boxes_equals_resampling_the_whole(string name)
    {
        var (interpolation, image) = (Enum.Parse<Interpolation>(name), Phantoms.Noise(Cube, 1));
        var pose = new Pose(Rotations.About(new(1, 2, 3), 0.7) with { Shift = new(3.3, -2.1, 1.7) });
        var rough = DisplacementField.Of(Cube, p => new(Math.Sin(p.Y), Math.Cos(p.Z), 0), ComputePool.AllCores);
        foreach (var transform in new ITransform[] { pose, new TransformChain(rough, pose) })
        {
            var mapping = new Mapping(transform, 3, Cube, Cube);
            var boxes = mapping.Resample(BoxSource.Of(image), interpolation, -1, StoredType.Of(image), antialias: false);
            double[] whole = Phantoms.Values(mapping.Resample(image, interpolation, -1, ComputePool.AllCores, default));
            Assert.InRange(
                whole.Zip(Phantoms.Values(boxes.Gather(boxes.Whole))).Max(pair => Math.Abs(pair.First - pair.Second)),
                0,
                1e-5
            );
        }
    }

    [Fact]
    public void A_smooth_map_is_interpolated_alike_in_any_box()
    {
        var nodes = new BlockLayout(Cube).Nodes;
        var field = DisplacementField.Of(
            nodes,
            p => new(Math.Sin(p.Y / 3), Math.Cos(p.Z / 4), Math.Sin(p.X / 5)),
            ComputePool.AllCores
        );
        var image = Phantoms.Noise(Cube, 2);
        var mapping = new Mapping(field, 3, Cube, Cube);
        var boxes = mapping.Resample(BoxSource.Of(image), Interpolation.Linear, 0, StoredType.Of(image), antialias: false);
        var part = new VoxelBox(13, 7, 5, 41, 33, 30);
        Assert.Equal(Phantoms.Values(BoxSource.Of(boxes.Read(boxes.Whole)).Read(part)), Phantoms.Values(boxes.Read(part)));
        var exact = BoxSource.Of(mapping.Resample(image, Interpolation.Linear, 0, ComputePool.AllCores, default)).Read(part);
        Assert.InRange(
            Phantoms.Values(exact).Zip(Phantoms.Values(boxes.Read(part))).Max(pair => Math.Abs(pair.First - pair.Second)),
            0,
            1e-5
        );
    }

    [Fact]
    public void A_pyramids_next_level_keeps_a_ramp_in_its_place_and_spares_the_thick_axis()
    {
        var grid = new Grid(300, 140, 9, Affine.Scaling(1, 1.2, 4));
        static double Ramp(Grid on, int i) => on.VoxelToWorld.Apply(on.Voxel(i)).Dot(new(1, 2, 3));
        var image = Phantoms.Draw(grid, i => Ramp(grid, i));
        var planes = Enumerable.Range(0, grid.Depth).Select(z => Phantoms.Slices(image, z, 1).Voxels);
        var next = new PyramidPass(ComputePool.AllCores, default).Run([
            ScratchVolume.OfPlanes(grid, StoredType.Of(image), planes),
        ])[0];
        Assert.Equal(VoxelBox.Sized(150, 70, 9), next.Whole);
        Assert.InRange(
            Phantoms.Values(next.Read(next.Whole)).Select((value, i) => Math.Abs(value - Ramp(next.Grid, i))).Max(),
            0,
            1e-3
        );
    }

    [Theory]
    [InlineData(259, 131, 140)]
    [InlineData(2050, 1029, 1)]
    public void Blocks_that_agree_blend_into_the_same_field_across_every_face(int width, int height, int depth)
    {
        var layout = new BlockLayout(new(width, height, depth, Affine.Scaling(0.5, depth > 1 ? 3 : 2)));
        static short[] Linear(VoxelBox box) =>
            [
                .. box.Tiles(VoxelBox.Sized(1, 1, 1))
                    .SelectMany(node => new[] { (short)(7 * node.Y), (short)(5 * node.Z - 3 * node.X), (short)(2 * node.Z) }),
            ];
        var chunks = ChunkedField
            .ChunksOf(layout.Nodes, layout.Side)
            .Select(nodes => layout.Blend(nodes, core => Linear(layout.KeptOf(core))))
            .ToArray();
        var field = new ChunkedField(layout.Nodes, layout.Side, (number, _) => chunks[number]);
        var toWorld = layout.Nodes.VoxelToWorld;
        Assert.All(
            Enumerable
                .Range(0, 400)
                .Select(i => new Vec3(layout.Nodes.Width - 1, layout.Nodes.Height - 1, layout.Nodes.Depth - 1) * (i / 399.0)),
            node =>
            {
                var point = toWorld.Apply(node);
                var expected = toWorld.ApplyLinear(new Vec3(7 * node.Y, 5 * node.Z - 3 * node.X, 2 * node.Z) * ChunkedField.Unit);
                Assert.InRange((field.At(point) - expected).Length, 0, 1e-5);
                Assert.InRange((field.Inverse(default).Apply(field.Apply(point)) - point).Length, 0, 1e-3);
            }
        );
    }

    [Fact]
    public void A_block_of_a_volume_finds_a_ripple_and_one_of_other_content_fails()
    {
        var grid = new Grid(60, 56, 52, Affine.Identity);
        static double Texture(Vec3 p) =>
            Math.Sin(p.X / 2 + Math.Sin(p.Y / 3))
            + Math.Sin(p.Y / 1.7 + Math.Cos(p.Z / 4))
            + Math.Sin(p.Z / 1.9 + Math.Sin(p.X / 5));
        static Vec3 Ripple(Vec3 p) => new(Math.Sin(p.Y / 9), Math.Cos(p.Z / 10), Math.Sin(p.X / 8));
        var fixedImage = Phantoms.Draw(grid, i => Texture(grid.Voxel(i) + Ripple(grid.Voxel(i))));
        (FittedBlock, BlockLayout) Fit(Image moving)
        {
            static WindowedLevel Level(Image image) => new(BoxSource.Of(image), IntensityWindow.Of(image));
            var tissue = new TissueMap(Phantoms.ScanOf(fixedImage), Phantoms.ScanOf(moving), Pose.Identity);
            var fitter = new BlockFitter(
                Level(fixedImage),
                Level(moving),
                Pose.Identity,
                tissue,
                Elasticity.OfBlocks with
                {
                    CrossModal = false,
                }
            );
            return (fitter.Fit(fitter.Layout.Cores.Single(), KernelCatalog.All["auto"](), default), fitter.Layout);
        }
        var (block, layout) = Fit(Phantoms.Draw(grid, i => Texture(grid.Voxel(i))));
        var field = ChunkedField.Decode(block.Field, layout.Nodes);
        Assert.InRange(
            new VoxelBox(8, 8, 8, 44, 40, 36).On(grid).Lattice().Average(p => (field.At(p) - Ripple(p)).Length),
            0,
            0.15
        );

        var unrelated = Fit(Phantoms.Noise(grid, 3)).Item1.Score;
        Assert.Equal([unrelated], new BlockScores(layout, [block.Score, unrelated, block.Score]).Failed);
    }
}
