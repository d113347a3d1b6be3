namespace MedReg.Core.Numerics;

/// <summary>Arithmetic for items that come in blocks of one size.</summary>
internal static class Blocks
{
    /// <summary>How many blocks hold so many items.</summary>
    public static int CountFor(int items, int size) => (items + size - 1) / size;

    /// <summary>The items, rounded up to whole blocks.</summary>
    public static int Padded(int items, int size) => CountFor(items, size) * size;
}
