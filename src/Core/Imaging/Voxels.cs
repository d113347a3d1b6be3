using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using MedReg.Core.Geometry;

namespace MedReg.Core.Imaging;

/// <summary>The stored numbers of one volume, in the type that the file has.</summary>
internal abstract class Voxels
{
    public abstract ScalarType Type { get; }

    public abstract int Count { get; }

    /// <summary>The setter rounds to the nearest value that the type can represent.</summary>
    public abstract double this[int index] { get; set; }

    public static Voxels Allocate(ScalarType type, int count) =>
        type switch
        {
            ScalarType.UInt8 => new Voxels<byte>(type, new byte[count]),
            ScalarType.Int8 => new Voxels<sbyte>(type, new sbyte[count]),
            ScalarType.UInt16 => new Voxels<ushort>(type, new ushort[count]),
            ScalarType.Int16 => new Voxels<short>(type, new short[count]),
            ScalarType.UInt32 => new Voxels<uint>(type, new uint[count]),
            ScalarType.Int32 => new Voxels<int>(type, new int[count]),
            ScalarType.UInt64 => new Voxels<ulong>(type, new ulong[count]),
            ScalarType.Int64 => new Voxels<long>(type, new long[count]),
            ScalarType.Float32 => new Voxels<float>(type, new float[count]),
            _ => new Voxels<double>(type, new double[count]),
        };

    /// <summary>Splits the values into blocks, since a volume may exceed the 2 GiB of one span.</summary>
    public IEnumerable<(int Start, int Count)> Blocks()
    {
        const int Block = 1 << 22;
        for (int start = 0; start < Count; start += Block)
            yield return (start, Math.Min(Block, Count - start));
    }

    public abstract Span<byte> Bytes(int start, int count);

    public abstract void Read(int start, Span<double> values);

    /// <summary>Rounds as the indexer does.</summary>
    public abstract void Write(int start, ReadOnlySpan<double> values);

    /// <summary>Interpolates between the value at an index and the seven that the three strides reach.</summary>
    public abstract double Blend(int index, int dx, int dy, int dz, Vec3 fraction);

    /// <summary>Trilinear lookups in a grid of these voxels. A place outside it gives <paramref name="outside"/>.</summary>
    public abstract void Blend(Grid grid, ReadOnlySpan<Vec3> places, double outside, Span<double> into);
}

internal sealed class Voxels<T>(ScalarType type, T[] values) : Voxels
    where T : unmanaged, INumber<T>
{
    public T[] Values => values;

    public override ScalarType Type => type;

    public override int Count => values.Length;

    public override double this[int index]
    {
        get => double.CreateTruncating(values[index]);
        set => values[index] = T.CreateSaturating(type >= ScalarType.Float32 ? value : Math.Round(value));
    }

    public override Span<byte> Bytes(int start, int count) => MemoryMarshal.AsBytes(values.AsSpan(start, count));

    public override double Blend(int index, int dx, int dy, int dz, Vec3 fraction) => Blend(values, index, dx, dy, dz, fraction);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Blend(Grid grid, ReadOnlySpan<Vec3> places, double outside, Span<double> into)
    {
        var (width, height, depth, _) = grid;
        var stored = values;
        // One lane for each axis; the fourth is always inside.
        var last = Vector256.Create(width - 1.0, height - 1, depth - 1, 0);
        var half = Vector256.Create(0.5);
        for (int i = 0; i < places.Length; i++)
        {
            var place = Vector256.Create(places[i].X, places[i].Y, places[i].Z, 0);
            if (!(Vector256.GreaterThanOrEqualAll(place, -half) && Vector256.LessThanAll(place, last + half)))
            {
                into[i] = outside;
                continue;
            }
            place = Vector256.ClampNative(place, Vector256<double>.Zero, last);
            var below = Vector256.Floor(place);
            var fraction = place - below;
            int x = double.ConvertToIntegerNative<int>(below[0]),
                y = double.ConvertToIntegerNative<int>(below[1]),
                z = double.ConvertToIntegerNative<int>(below[2]);
            // A neighbour with no weight is not read, as it may be missing or not finite.
            int between = (int)Vector256.GreaterThan(place, below).ExtractMostSignificantBits();
            into[i] = Blend(
                stored,
                x + width * (y + height * z),
                between & 1,
                (between >> 1 & 1) * width,
                (between >> 2) * width * height,
                new(fraction[0], fraction[1], fraction[2])
            );
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Write(int start, ReadOnlySpan<double> from)
    {
        var into = values.AsSpan(start, from.Length);
        bool isWhole = type < ScalarType.Float32;
        int i = 0;
        if (isWhole && Unsafe.SizeOf<T>() <= sizeof(short))
        {
            var least = Vector256.Create(double.CreateTruncating(T.CreateSaturating(int.MinValue)));
            var greatest = Vector256.Create(double.CreateTruncating(T.CreateSaturating(int.MaxValue)));
            // clamp(round(value)), with 0 for NaN. Adding 1.5 * 2^52 rounds to even, and leaves the integer in the lowest bits.
            var shifter = Vector256.Create((double)(3L << 51));
            for (; i + 4 <= into.Length; i += 4)
            {
                var four = Vector256.Create(from[i..]);
                var whole = (Vector256.ClampNative(four & Vector256.Equals(four, four), least, greatest) + shifter).AsInt32();
                into[i] = T.CreateTruncating(whole[0]);
                into[i + 1] = T.CreateTruncating(whole[2]);
                into[i + 2] = T.CreateTruncating(whole[4]);
                into[i + 3] = T.CreateTruncating(whole[6]);
            }
        }
        for (; i < into.Length; i++)
            into[i] = T.CreateSaturating(isWhole ? Math.Round(from[i]) : from[i]);
    }

    public override void Read(int start, Span<double> into)
    {
        var from = values.AsSpan(start, into.Length);
        for (int i = 0; i < from.Length; i++)
            into[i] = double.CreateTruncating(from[i]);
    }

    /// <summary>Trilinear interpolation by a + t (b - a): four rows along x, two planes along y, then along z.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Blend(T[] stored, int index, int dx, int dy, int dz, Vec3 fraction)
    {
        var left = Rows(stored, index, dy, dz);
        var rows = left + fraction.X * (Rows(stored, index + dx, dy, dz) - left);
        var planes = rows.GetLower() + fraction.Y * (rows.GetUpper() - rows.GetLower());
        return planes[0] + fraction.Z * (planes[1] - planes[0]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Rows(T[] stored, int i, int dy, int dz) =>
        Vector256.Create(
            double.CreateTruncating(stored[i]),
            double.CreateTruncating(stored[i + dz]),
            double.CreateTruncating(stored[i + dy]),
            double.CreateTruncating(stored[i + dy + dz])
        );
}
