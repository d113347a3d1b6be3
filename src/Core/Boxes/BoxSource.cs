using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Numerics;

namespace MedReg.Core.Boxes;

/// <summary>One volume that gives any box of its voxels, to any thread. It need not fit in memory.</summary>
internal abstract class BoxSource(Grid grid, StoredType stored)
{
    /// <summary>The memory that a thread needs to read and write a box of <see cref="WorkSize"/>.</summary>
    public const long WorkBytes = 48 << 20;

    public Grid Grid => grid;

    public StoredType Stored => stored;

    public VoxelBox Whole => VoxelBox.Of(grid);

    /// <summary>The size of the boxes into which a pass over the volume is divided.</summary>
    public VoxelBox WorkSize => VoxelBox.SizeFor(grid, cube: 128, square: 512);

    public static BoxSource Of(Image image) => new InMemory(image);

    /// <summary>Fills the start of <paramref name="into"/>. The box must lie within the volume.</summary>
    public abstract void Read(VoxelBox box, Voxels into);

    public Image Read(VoxelBox box)
    {
        var voxels = Voxels.Allocate(stored.Type, box.Count);
        Read(box, voxels);
        return new(box.On(grid), voxels, stored.Slope, stored.Intercept);
    }

    /// <summary>Reads a large box on several threads.</summary>
    public Image Gather(VoxelBox box, ComputePool? pool = null, CancellationToken cancellation = default)
    {
        var voxels = Voxels.Allocate(stored.Type, box.Count);
        var pieces = box.Pieces(WorkSize);
        MemoryBudget.For(
            pool,
            pieces.Length,
            WorkBytes,
            i => VoxelBox.Copy(Read(pieces[i]).Voxels, pieces[i], voxels, box),
            cancellation
        );
        return new(box.On(grid), voxels, stored.Slope, stored.Intercept);
    }

    /// <summary>The same voxels at another place in the world.</summary>
    public BoxSource On(Grid other) => other == grid ? this : new Placed(this, other);

    /// <summary>A mosaic of small boxes from all over the volume, whose edges are its edges. It serves for statistics.</summary>
    public Image Sample()
    {
        int count = grid.Depth > 1 ? 4 : 8;
        var size = VoxelBox.SizeFor(grid, cube: 16, square: 64).Within(Whole);
        var mosaic = VoxelBox.Sized(count * size.Width, count * size.Height, grid.Depth > 1 ? count * size.Depth : 1);
        var voxels = Voxels.Allocate(stored.Type, mosaic.Count);
        int Start(int at, int side, int whole) => (int)((long)(whole - side) * (at / side) / (count - 1));
        foreach (var tile in mosaic.Tiles(size))
        {
            var box = size with
            {
                X = Start(tile.X, size.Width, grid.Width),
                Y = Start(tile.Y, size.Height, grid.Height),
                Z = Start(tile.Z, size.Depth, grid.Depth),
            };
            VoxelBox.Copy(Read(box).Voxels, tile, voxels, mosaic);
        }
        return new(mosaic.On(grid), voxels, stored.Slope, stored.Intercept);
    }

    private sealed class InMemory(Image image) : BoxSource(image.Grid, StoredType.Of(image))
    {
        public override void Read(VoxelBox box, Voxels into) => VoxelBox.Copy(image.Voxels, Whole, into, box);
    }

    private sealed class Placed(BoxSource source, Grid place) : BoxSource(place, source.Stored)
    {
        public override void Read(VoxelBox box, Voxels into) => source.Read(box, into);
    }
}
