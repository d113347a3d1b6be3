using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace MedReg.Core.Kernels;

/// <summary>AVX-512.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct Lanes512(Vector512<float> floats) : ILanes<Lanes512>
{
    private readonly Vector512<float> v = floats;

    public static int Count => Vector512<float>.Count;

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Splat(float value) => new(Vector512.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 SplatInt(int value) => new(Vector512.Create(value).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Load(void* address) => new(Vector512.Load((float*)address));

    [MethodImpl(AggressiveInlining)]
    public static void Store(Lanes512 lanes, void* address) => lanes.v.Store((float*)address);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator +(Lanes512 a, Lanes512 b) => new(a.v + b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator -(Lanes512 a, Lanes512 b) => new(a.v - b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator *(Lanes512 a, Lanes512 b) => new(a.v * b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator /(Lanes512 a, Lanes512 b) => new(a.v / b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Sqrt(Lanes512 a) => new(Vector512.Sqrt(a.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Max(Lanes512 a, Lanes512 b) =>
        new(Vector512.ConditionalSelect(Vector512.GreaterThan(a.v, b.v), a.v, b.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator &(Lanes512 a, Lanes512 b) => new(a.v & b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 AddInts(Lanes512 a, Lanes512 b) => new((a.v.AsInt32() + b.v.AsInt32()).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 MultiplyInts(Lanes512 a, Lanes512 b) => new((a.v.AsInt32() * b.v.AsInt32()).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Truncate(Lanes512 floats) => new(Vector512.ConvertToInt32Native(floats.v).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 ToFloats(Lanes512 ints) => new(Vector512.ConvertToSingle(ints.v.AsInt32()));

    [MethodImpl(AggressiveInlining)]
    public static (Lanes512 Low, Lanes512 High) LoadPairs(ulong* address)
    {
        Vector512<ulong> first = Vector512.Load(address),
            second = Vector512.Load(address + Count / 2);
        return (new(Vector512.Narrow(first, second).AsSingle()), new(Vector512.Narrow(first >>> 32, second >>> 32).AsSingle()));
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 ByteOf(Lanes512 lanes, int index) =>
        new(Vector512.ConvertToSingle((lanes.v.AsInt32() >>> (8 * index)) & Vector512.Create(255)));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Within(Lanes512 value, Lanes512 low, Lanes512 high) =>
        new(Vector512.GreaterThanOrEqual(value.v, low.v) & Vector512.LessThan(value.v, high.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 UnlessNoData(Lanes512 a, Lanes512 b, Lanes512 value, Lanes512 otherwise)
    {
        var missing = Vector512.Equals(Vector512.Max(a.v.AsByte(), b.v.AsByte()), Vector512<byte>.AllBitsSet).AsInt32();
        return new(Vector512.ConditionalSelect(Vector512.Equals(missing, Vector512<int>.Zero).AsSingle(), value.v, otherwise.v));
    }
}
