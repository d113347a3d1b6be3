using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace MedReg.Core.Kernels;

/// <summary>
/// Sums absolute differences between descriptors of eight bytes. Integers give the same bits on every processor.
/// </summary>
internal static class DescriptorKernel
{
    /// <summary>The consecutive shifts that one call compares.</summary>
    public const int RunLength = 8;

    /// <summary>Returns, for each shift s of a run, the sum over k of |samples[k] - image[start + offsets[k] + s]|.</summary>
    /// <remarks>No bounds are checked.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Vector256<int> Distances(ulong[] image, int start, ReadOnlySpan<int> offsets, ReadOnlySpan<ulong> samples)
    {
        ref ulong origin = ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(image), start);
        Vector256<ulong> low = default,
            high = default;
        for (int k = 0; k < offsets.Length; k++)
        {
            var sample = Vector256.Create(samples[k]);
            ref ulong run = ref Unsafe.Add(ref origin, offsets[k]);
            low += Distance(Vector256.LoadUnsafe(ref run), sample);
            high += Distance(Vector256.LoadUnsafe(ref run, RunLength / 2), sample);
        }
        return Vector256.Narrow(low, high).AsInt32();
    }

    /// <summary>
    /// The sum of the absolute differences of each lane's bytes, as AVX2's vpsadbw computes it, on any processor.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<ulong> PortableDistance(Vector256<ulong> a, Vector256<ulong> b)
    {
        var bytes = (Vector256.Max(a.AsByte(), b.AsByte()) - Vector256.Min(a.AsByte(), b.AsByte())).AsUInt16();
        var sums = ((bytes & Vector256.Create((ushort)0xFF)) + (bytes >>> 8)).AsUInt64();
        sums += sums >>> 32;
        return (sums + (sums >>> 16)) & Vector256.Create(0xFFFFul);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<ulong> Distance(Vector256<ulong> a, Vector256<ulong> b) =>
        Avx2.IsSupported ? Avx2.SumAbsoluteDifferences(a.AsByte(), b.AsByte()).AsUInt64() : PortableDistance(a, b);
}
