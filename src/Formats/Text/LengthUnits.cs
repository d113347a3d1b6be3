namespace MedReg.Formats.Text;

internal static class LengthUnits
{
    /// <summary>Millimetres per unit; null for an unknown name. ImageJ writes the micro sign as an escape.</summary>
    public static double? InMillimetres(string? name) =>
        name?.ToLowerInvariant() switch
        {
            "m" or "meter" or "metre" => 1000,
            "cm" or "centimeter" => 10,
            "mm" or "millimeter" or "millimetre" => 1,
            "um" or "µm" or "μm" or @"\u00b5m" or "micron" or "microns" or "micrometer" or "micrometre" => 1e-3,
            "nm" or "nanometer" or "nanometre" => 1e-6,
            "inch" or "in" => 25.4,
            _ => null,
        };
}
