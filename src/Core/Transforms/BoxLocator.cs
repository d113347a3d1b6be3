using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using MedReg.Core.Boxes;
using MedReg.Core.Geometry;

namespace MedReg.Core.Transforms;

/// <summary>
/// Maps the voxels of a target's boxes to a source's voxel coordinates. A voxel's place does not depend on its box.
/// </summary>
internal sealed class BoxLocator
{
    /// <summary>
    /// A map whose detail is this many voxels or more is evaluated once for each 2 x 2 x 2 voxels, and interpolated.
    /// </summary>
    private const double LeastSmoothDetail = 1.9;

    private readonly ITransform transform;
    private readonly Affine toWorld,
        toVoxel;
    private readonly Affine? linear;
    private readonly bool isSmooth,
        isFlat;

    public BoxLocator(Grid target, ITransform transform, Grid source)
    {
        this.transform = transform;
        toWorld = target.Flattened().VoxelToWorld;
        toVoxel = source.Flattened().VoxelToWorld.Inverse();
        linear = transform.AsAffine() is { } matrix ? toVoxel * matrix * toWorld : null;
        isSmooth = transform.Detail >= LeastSmoothDetail * target.FinestSpacing;
        isFlat = target.Depth == 1;
    }

    /// <summary>
    /// Fills one place for each voxel of the box, and returns bounds on the finite ones. It needs room for one more.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (Vec3 Least, Vec3 Greatest) Locate(VoxelBox box, Span<Vec3> places)
    {
        if (linear is null && isSmooth)
            return Interpolate(box, places);
        for (int z = box.Z, i = 0; z < box.Z + box.Depth; z++)
        {
            for (int y = box.Y; y < box.Y + box.Height; y++)
            {
                var (start, step) = linear is { } map ? (map.Apply(new(0, y, z)), map.X) : default;
                for (int x = box.X; x < box.X + box.Width; x++)
                    places[i++] = linear is null ? toVoxel.Apply(transform.Apply(toWorld.Apply(new(x, y, z)))) : start + step * x;
            }
        }
        if (linear is null)
            return BoundsOf(places[..box.Count]);
        return BoundsOf(box.On(new(1, 1, 1, linear.Value)).Corners());
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (Vec3, Vec3) BoundsOf(ReadOnlySpan<Vec3> places)
    {
        Vec3 least = new(double.MaxValue, double.MaxValue, double.MaxValue),
            greatest = -least;
        foreach (var place in places)
        {
            if (!place.IsFinite)
                continue;
            least = new(
                double.MinNative(least.X, place.X),
                double.MinNative(least.Y, place.Y),
                double.MinNative(least.Z, place.Z)
            );
            greatest = new(
                double.MaxNative(greatest.X, place.X),
                double.MaxNative(greatest.Y, place.Y),
                double.MaxNative(greatest.Z, place.Z)
            );
        }
        return (least, greatest);
    }

    /// <summary>Node n lies at the voxel coordinate 2 n + 1/2, where a field of this resolution has its own nodes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (Vec3, Vec3) Interpolate(VoxelBox box, Span<Vec3> places)
    {
        static int Below(int voxel) => (voxel - 1) >> 1;
        static double Fraction(int voxel) => 0.75 - 0.5 * (voxel & 1);
        static int Count(int first, int size) => Below(first + size - 1) - Below(first) + 2;
        var around = new VoxelBox(
            Below(box.X),
            Below(box.Y),
            Below(box.Z),
            Count(box.X, box.Width),
            Count(box.Y, box.Height),
            isFlat ? 1 : Count(box.Z, box.Depth)
        );
        var nodes = ArrayPool<Vector256<double>>.Shared.Rent(around.Count);
        Vector256<double> least = Vector256.Create(double.MaxValue),
            greatest = -least;
        for (int z = around.Z, i = 0; z < around.Z + around.Depth; z++)
        {
            for (int y = around.Y; y < around.Y + around.Height; y++)
            {
                for (int x = around.X; x < around.X + around.Width; x++, i++)
                {
                    var place = toVoxel.Apply(
                        transform.Apply(toWorld.Apply(new(2 * x + 0.5, 2 * y + 0.5, isFlat ? 0 : 2 * z + 0.5)))
                    );
                    nodes[i] = Vector256.Create(place.X, place.Y, place.Z, 0);
                    if (Vector256.EqualsAll(nodes[i] - nodes[i], default))
                        (least, greatest) = (Vector256.MinNative(least, nodes[i]), Vector256.MaxNative(greatest, nodes[i]));
                }
            }
        }
        Span<Vector256<double>> row = stackalloc Vector256<double>[around.Width];
        var numbers = MemoryMarshal.Cast<Vec3, double>(places);
        int above = isFlat ? 0 : around.Width * around.Height;
        for (int z = box.Z, i = 0; z < box.Z + box.Depth; z++)
        {
            for (int y = box.Y; y < box.Y + box.Height; y++)
            {
                var (alongY, alongZ) = (Fraction(y), Fraction(z));
                for (int k = 0, n = around.IndexOf(around.X, Below(y), Below(z)); k < row.Length; k++, n++)
                {
                    var near = nodes[n] + (nodes[n + around.Width] - nodes[n]) * alongY;
                    var far = nodes[n + above] + (nodes[n + above + around.Width] - nodes[n + above]) * alongY;
                    row[k] = near + (far - near) * alongZ;
                }
                // The fourth lane is overwritten by the next place.
                for (int x = box.X; x < box.X + box.Width; x++, i += 3)
                {
                    int k = Below(x) - around.X;
                    (row[k] + (row[k + 1] - row[k]) * Fraction(x)).CopyTo(numbers[i..]);
                }
            }
        }
        ArrayPool<Vector256<double>>.Shared.Return(nodes);
        return (new(least[0], least[1], least[2]), new(greatest[0], greatest[1], greatest[2]));
    }
}
