using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace MedReg.Core.Kernels;

/// <summary>AVX2.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct Lanes256(Vector256<float> floats) : ILanes<Lanes256>
{
    private readonly Vector256<float> v = floats;

    public static int Count => Vector256<float>.Count;

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Splat(float value) => new(Vector256.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 SplatInt(int value) => new(Vector256.Create(value).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Load(void* address) => new(Vector256.Load((float*)address));

    [MethodImpl(AggressiveInlining)]
    public static void Store(Lanes256 lanes, void* address) => lanes.v.Store((float*)address);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator +(Lanes256 a, Lanes256 b) => new(a.v + b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator -(Lanes256 a, Lanes256 b) => new(a.v - b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator *(Lanes256 a, Lanes256 b) => new(a.v * b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator /(Lanes256 a, Lanes256 b) => new(a.v / b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Sqrt(Lanes256 a) => new(Vector256.Sqrt(a.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Max(Lanes256 a, Lanes256 b) =>
        new(Vector256.ConditionalSelect(Vector256.GreaterThan(a.v, b.v), a.v, b.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator &(Lanes256 a, Lanes256 b) => new(a.v & b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 AddInts(Lanes256 a, Lanes256 b) => new((a.v.AsInt32() + b.v.AsInt32()).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 MultiplyInts(Lanes256 a, Lanes256 b) => new((a.v.AsInt32() * b.v.AsInt32()).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Truncate(Lanes256 floats) => new(Vector256.ConvertToInt32Native(floats.v).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 ToFloats(Lanes256 ints) => new(Vector256.ConvertToSingle(ints.v.AsInt32()));

    [MethodImpl(AggressiveInlining)]
    public static (Lanes256 Low, Lanes256 High) LoadPairs(ulong* address)
    {
        Vector256<ulong> first = Vector256.Load(address),
            second = Vector256.Load(address + Count / 2);
        return (new(Vector256.Narrow(first, second).AsSingle()), new(Vector256.Narrow(first >>> 32, second >>> 32).AsSingle()));
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 ByteOf(Lanes256 lanes, int index) =>
        new(Vector256.ConvertToSingle((lanes.v.AsInt32() >>> (8 * index)) & Vector256.Create(255)));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Within(Lanes256 value, Lanes256 low, Lanes256 high) =>
        new(Vector256.GreaterThanOrEqual(value.v, low.v) & Vector256.LessThan(value.v, high.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 UnlessNoData(Lanes256 a, Lanes256 b, Lanes256 value, Lanes256 otherwise)
    {
        var missing = Vector256.Equals(Vector256.Max(a.v.AsByte(), b.v.AsByte()), Vector256<byte>.AllBitsSet).AsInt32();
        return new(Vector256.ConditionalSelect(Vector256.Equals(missing, Vector256<int>.Zero).AsSingle(), value.v, otherwise.v));
    }
}
