using System.Globalization;

namespace MedReg.Bench.Support;

internal static class Columns
{
    /// <summary>A value padded to a width: on the left if that is positive, and on the right if it is negative.</summary>
    public static string Cell(object value, int width, string? format = null)
    {
        string text = value is IFormattable number ? number.ToString(format, CultureInfo.InvariantCulture) : $"{value}";
        return width < 0 ? text.PadRight(-width) : text.PadLeft(width);
    }
}
