using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MedReg.Core.Geometry;

namespace MedReg.Core.Imaging;

/// <summary>The stored numbers of one volume, in the type that the file has.</summary>
internal abstract class Voxels
{
    public abstract ScalarType Type { get; }

    public abstract int Count { get; }

    /// <summary>Writing rounds to the nearest value that the type can hold.</summary>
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

    /// <summary>The memory of the values, in blocks, since a volume may exceed the 2 GiB of one span.</summary>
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
}

internal sealed class Voxels<T>(ScalarType type, T[] values) : Voxels
    where T : unmanaged, INumber<T>
{
    public override ScalarType Type => type;

    public override int Count => values.Length;

    public override double this[int index]
    {
        get => double.CreateTruncating(values[index]);
        set => values[index] = T.CreateSaturating(type >= ScalarType.Float32 ? value : Math.Round(value));
    }

    public override Span<byte> Bytes(int start, int count) => MemoryMarshal.AsBytes(values.AsSpan(start, count));

    public override double Blend(int index, int dx, int dy, int dz, Vec3 fraction)
    {
        double Row(int i) => this[i] + fraction.X * (this[i + dx] - this[i]);
        double a = Row(index),
            b = Row(index + dy),
            c = Row(index + dz),
            d = Row(index + dy + dz);
        double near = a + fraction.Y * (b - a),
            far = c + fraction.Y * (d - c);
        return near + fraction.Z * (far - near);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Write(int start, ReadOnlySpan<double> from)
    {
        var into = values.AsSpan(start, from.Length);
        bool isWhole = type < ScalarType.Float32;
        for (int i = 0; i < into.Length; i++)
            into[i] = T.CreateSaturating(isWhole ? Math.Round(from[i]) : from[i]);
    }

    public override void Read(int start, Span<double> into)
    {
        var from = values.AsSpan(start, into.Length);
        for (int i = 0; i < from.Length; i++)
            into[i] = double.CreateTruncating(from[i]);
    }
}
