using CsCheck;

namespace MedReg.Tests.Support;

internal static class Seeded
{
    /// <summary>Checks a property on the same cases in every run. CsCheck's own sampling seeds only its first case.</summary>
    public static void ForAll<T>(this Gen<T> generator, int cases, Action<T> property)
    {
        for (ulong seed = 1; seed <= (ulong)cases; seed++)
            generator.Sample(property, seed: new PCG(1, seed).ToString(), iter: 1, threads: 1);
    }
}
