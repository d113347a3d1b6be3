using MedReg.Core.Geometry;
using MedReg.Core.Imaging;

namespace MedReg.Core.Boxes;

/// <summary>A box of a grid's voxels, from its first voxel. One at the origin also stands for a size.</summary>
internal readonly record struct VoxelBox(int X, int Y, int Z, int Width, int Height, int Depth)
{
    public int Count => checked(Width * Height * Depth);

    public long LongCount => (long)Width * Height * Depth;

    public bool IsEmpty => Width <= 0 || Height <= 0 || Depth <= 0;

    public Vec3 First => new(X, Y, Z);

    public static VoxelBox Of(Grid grid) => Sized(grid.Width, grid.Height, grid.Depth);

    public static VoxelBox Sized(int width, int height, int depth) => new(0, 0, 0, width, height, depth);

    /// <summary>A cube for a volume, or a square for a picture.</summary>
    public static VoxelBox SizeFor(Grid grid, int cube, int square) =>
        grid.Depth > 1 ? Sized(cube, cube, cube) : Sized(square, square, 1);

    /// <summary>Copies the voxels that two boxes share.</summary>
    public static void Copy(Voxels from, VoxelBox fromBox, Voxels to, VoxelBox toBox)
    {
        var both = fromBox.Within(toBox);
        int bytes = from.Type.Bytes();
        for (int z = both.Z; z < both.Z + both.Depth && !both.IsEmpty; z++)
        {
            var source = from.Bytes(fromBox.IndexOf(both.X, both.Y, z), (both.Height - 1) * fromBox.Width + both.Width);
            var target = to.Bytes(toBox.IndexOf(both.X, both.Y, z), (both.Height - 1) * toBox.Width + both.Width);
            for (int y = 0; y < both.Height; y++)
                source.Slice(y * fromBox.Width * bytes, both.Width * bytes).CopyTo(target[(y * toBox.Width * bytes)..]);
        }
    }

    public int IndexOf(int x, int y, int z) => x - X + Width * (y - Y + Height * (z - Z));

    public VoxelBox Within(VoxelBox other)
    {
        var (x, y, z) = (Math.Max(X, other.X), Math.Max(Y, other.Y), Math.Max(Z, other.Z));
        return new(
            x,
            y,
            z,
            Math.Min(X + Width, other.X + other.Width) - x,
            Math.Min(Y + Height, other.Y + other.Height) - y,
            Math.Min(Z + Depth, other.Z + other.Depth) - z
        );
    }

    public VoxelBox Padded(int margin) =>
        new(X - margin, Y - margin, Z - margin, Width + 2 * margin, Height + 2 * margin, Depth + 2 * margin);

    public Grid On(Grid grid) => new(Width, Height, Depth, grid.VoxelToWorld * Affine.Translation(First));

    /// <summary>The tiles of that size, counted from the origin, which this box touches. They are not clipped.</summary>
    public IEnumerable<VoxelBox> Tiles(VoxelBox size)
    {
        for (int z = Z - Z % size.Depth; z < Z + Depth && !IsEmpty; z += size.Depth)
        {
            for (int y = Y - Y % size.Height; y < Y + Height; y += size.Height)
            {
                for (int x = X - X % size.Width; x < X + Width; x += size.Width)
                    yield return size with
                    {
                        X = x,
                        Y = y,
                        Z = z,
                    };
            }
        }
    }

    /// <summary>The tiles clipped to this box, in Morton's order, in which consecutive ones lie near each other.</summary>
    public VoxelBox[] Pieces(VoxelBox size)
    {
        long Key(VoxelBox tile)
        {
            long key = 0;
            for (int bit = 20; bit >= 0; bit--)
                key =
                    key << 3
                    | (long)(
                        (tile.Z / size.Depth >> bit & 1) << 2
                        | (tile.Y / size.Height >> bit & 1) << 1
                        | tile.X / size.Width >> bit & 1
                    );
            return key;
        }
        return [.. Tiles(size).OrderBy(Key).Select(Within)];
    }
}
