using System.Runtime.CompilerServices;

namespace MedReg.Core.Geometry;

/// <summary>A block of voxels and its place in the world. X runs fastest in memory; one slice means 2-D.</summary>
internal sealed record Grid(int Width, int Height, int Depth, Affine VoxelToWorld)
{
    /// <summary>The most voxels of one volume in memory: 1024 x 1024 x 1024.</summary>
    public const long MaxVoxels = 1L << 30;

    public const int MaxSide = 32767;

    /// <summary>The limits of an image that is read in boxes.</summary>
    public const long MaxVoxelsInBoxes = 1L << 42;

    public const int MaxSideInBoxes = 1 << 21;

    /// <summary>512 x 512 x 512. It does not depend on the machine's memory, since it decides how a result is computed.</summary>
    private const long LeastLarge = 1L << 27;

    public int Dimensions => Depth == 1 ? 2 : 3;

    /// <summary>Valid only if it <see cref="FitsInMemory"/>.</summary>
    public int Count => Width * Height * Depth;

    public long LongCount => (long)Width * Height * Depth;

    public bool FitsInMemory => Allows(Width, Height, Depth);

    /// <summary>Whether an image on this grid is registered and resampled box by box.</summary>
    public bool IsLarge => LongCount >= LeastLarge || !FitsInMemory;

    public Vec3 Spacing => new(VoxelToWorld.X.Length, VoxelToWorld.Y.Length, VoxelToWorld.Z.Length);

    public double FinestSpacing => Math.Min(Math.Min(Spacing.X, Spacing.Y), Depth == 1 ? Spacing.X : Spacing.Z);

    /// <summary>The volume of a voxel, or in 2-D the area of a pixel.</summary>
    public double VoxelVolume => Depth == 1 ? VoxelToWorld.X.Cross(VoxelToWorld.Y).Length : Math.Abs(VoxelToWorld.Determinant);

    public Vec3 Centre => VoxelToWorld.Apply(new Vec3(Width - 1, Height - 1, Depth - 1) / 2);

    public static bool Allows(long width, long height, long depth) =>
        width is > 0 and <= MaxSide
        && height is > 0 and <= MaxSide
        && depth is > 0 and <= MaxSide
        && width * height * depth <= MaxVoxels;

    public static bool AllowsInBoxes(long width, long height, long depth) =>
        width is > 0 and <= MaxSideInBoxes
        && height is > 0 and <= MaxSideInBoxes
        && depth is > 0 and <= MaxSideInBoxes
        && (double)width * height * depth <= MaxVoxelsInBoxes;

    public int Size(int axis) =>
        axis == 0 ? Width
        : axis == 1 ? Height
        : Depth;

    public int Index(int x, int y, int z) => x + Width * (y + Height * z);

    public Vec3 Voxel(int index) => new(index % Width, index / Width % Height, index / (Width * Height));

    /// <summary>Writes the six face neighbours, lower before upper on each axis. At a border, the voxel itself is used.</summary>
    public void Neighbours(int index, Span<int> around)
    {
        for (int axis = 0, stride = 1, rest = index; axis < 3; stride *= Size(axis), axis++)
        {
            (rest, int position) = Math.DivRem(rest, Size(axis));
            around[2 * axis] = position > 0 ? index - stride : index;
            around[2 * axis + 1] = position < Size(axis) - 1 ? index + stride : index;
        }
    }

    /// <summary>The centres of the eight outermost voxels, in the world.</summary>
    public Vec3[] Corners() =>
        [
            .. Enumerable
                .Range(0, 8)
                .Select(corner =>
                    VoxelToWorld.Apply(new(corner % 2 * (Width - 1), corner / 2 % 2 * (Height - 1), corner / 4 * (Depth - 1)))
                ),
        ];

    /// <summary>A sample of up to 9 x 9 x 9 world points, spread evenly over the field of view.</summary>
    public Vec3[] Lattice()
    {
        const int Side = 9;
        var coarse = Resized(Math.Min(Width, Side), Math.Min(Height, Side), Math.Min(Depth, Side));
        return [.. Enumerable.Range(0, coarse.Count).Select(i => coarse.VoxelToWorld.Apply(coarse.Voxel(i)))];
    }

    /// <summary>The field of view reaches half a voxel beyond the outer voxel centres.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Contains(Vec3 voxel) =>
        voxel.X >= -0.5
        && voxel.X < Width - 0.5
        && voxel.Y >= -0.5
        && voxel.Y < Height - 0.5
        && voxel.Z >= -0.5
        && voxel.Z < Depth - 0.5;

    /// <summary>The index of the voxel nearest to a position that <see cref="Contains"/> accepts.</summary>
    public int Nearest(Vec3 voxel) =>
        Index(
            Math.Min((int)(voxel.X + 0.5), Width - 1),
            Math.Min((int)(voxel.Y + 0.5), Height - 1),
            Math.Min((int)(voxel.Z + 0.5), Depth - 1)
        );

    /// <summary>The same field of view, divided into another number of voxels.</summary>
    public Grid Resized(int width, int height, int depth)
    {
        var scale = Affine.Scaling((double)Width / width, (double)Height / height, (double)Depth / depth);
        var corner = new Vec3(-0.5, -0.5, -0.5);
        return new(width, height, depth, VoxelToWorld * scale.Pinned(corner, corner));
    }

    /// <summary>
    /// The fewest voxels of another size that cover the field of view, about the same centre. Null if too many.
    /// </summary>
    public Grid? WithSpacing(Vec3 spacing)
    {
        const double Rounding = 1e-3;
        double Scale(int axis) => axis < Dimensions ? spacing[axis] / Spacing[axis] : 1;
        long Count(int axis) => (long)Math.Max(axis < Dimensions ? 2 : 1, Math.Ceiling(Size(axis) / Scale(axis) - Rounding));
        if (!AllowsInBoxes(Count(0), Count(1), Count(2)))
            return null;
        var middle = new Vec3(Count(0) - 1, Count(1) - 1, Count(2) - 1) / 2;
        var toWorld = (VoxelToWorld * Affine.Scaling(Scale(0), Scale(1), Scale(2))).Pinned(middle, Centre);
        return new((int)Count(0), (int)Count(1), (int)Count(2), toWorld);
    }

    /// <summary>
    /// Returns the grid used for registration. A volume is unchanged. A slice is placed in the plane z = 0: an axial one keeps
    /// its x and y, and any other keeps only its pixel size and shape.
    /// </summary>
    public Grid Flattened()
    {
        if (Depth > 1)
            return this;
        var (x, y, _, shift) = VoxelToWorld;
        var normal = x.Cross(y).Normalised();
        if (Math.Abs(normal.Z) > 1 - 1e-6)
            return this with { VoxelToWorld = new(x with { Z = 0 }, y with { Z = 0 }, Vec3.Axis(2), shift with { Z = 0 }) };
        double along = y.Dot(x) / x.Length;
        return this with
        {
            VoxelToWorld = new(new(x.Length, 0, 0), new(along, x.Cross(y).Length / x.Length, 0), Vec3.Axis(2), default),
        };
    }
}
