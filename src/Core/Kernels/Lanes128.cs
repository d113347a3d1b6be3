using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace MedReg.Core.Kernels;

/// <summary>Neon on Arm, and SSE on old x64 processors.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct Lanes128(Vector128<float> floats) : ILanes<Lanes128>
{
    private readonly Vector128<float> v = floats;

    public static int Count => Vector128<float>.Count;

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Splat(float value) => new(Vector128.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 SplatInt(int value) => new(Vector128.Create(value).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Load(void* address) => new(Vector128.Load((float*)address));

    [MethodImpl(AggressiveInlining)]
    public static void Store(Lanes128 lanes, void* address) => lanes.v.Store((float*)address);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator +(Lanes128 a, Lanes128 b) => new(a.v + b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator -(Lanes128 a, Lanes128 b) => new(a.v - b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator *(Lanes128 a, Lanes128 b) => new(a.v * b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator /(Lanes128 a, Lanes128 b) => new(a.v / b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Sqrt(Lanes128 a) => new(Vector128.Sqrt(a.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Max(Lanes128 a, Lanes128 b) =>
        new(Vector128.ConditionalSelect(Vector128.GreaterThan(a.v, b.v), a.v, b.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator &(Lanes128 a, Lanes128 b) => new(a.v & b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 AddInts(Lanes128 a, Lanes128 b) => new((a.v.AsInt32() + b.v.AsInt32()).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 MultiplyInts(Lanes128 a, Lanes128 b) => new((a.v.AsInt32() * b.v.AsInt32()).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Truncate(Lanes128 floats) => new(Vector128.ConvertToInt32Native(floats.v).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 ToFloats(Lanes128 ints) => new(Vector128.ConvertToSingle(ints.v.AsInt32()));

    [MethodImpl(AggressiveInlining)]
    public static (Lanes128 Low, Lanes128 High) LoadPairs(ulong* address)
    {
        Vector128<ulong> first = Vector128.Load(address),
            second = Vector128.Load(address + Count / 2);
        return (new(Vector128.Narrow(first, second).AsSingle()), new(Vector128.Narrow(first >>> 32, second >>> 32).AsSingle()));
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 ByteOf(Lanes128 lanes, int index) =>
        new(Vector128.ConvertToSingle((lanes.v.AsInt32() >>> (8 * index)) & Vector128.Create(255)));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Within(Lanes128 value, Lanes128 low, Lanes128 high) =>
        new(Vector128.GreaterThanOrEqual(value.v, low.v) & Vector128.LessThan(value.v, high.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 UnlessNoData(Lanes128 a, Lanes128 b, Lanes128 value, Lanes128 otherwise)
    {
        var missing = Vector128.Equals(Vector128.Max(a.v.AsByte(), b.v.AsByte()), Vector128<byte>.AllBitsSet).AsInt32();
        return new(Vector128.ConditionalSelect(Vector128.Equals(missing, Vector128<int>.Zero).AsSingle(), value.v, otherwise.v));
    }
}
