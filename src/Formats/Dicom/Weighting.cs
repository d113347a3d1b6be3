using MedReg.Core.Geometry;

namespace MedReg.Formats.Dicom;

/// <summary>A slice's diffusion weighting.</summary>
/// <param name="BValue">In s/mm².</param>
/// <param name="Direction">In RAS; zero if there is none.</param>
internal sealed record Weighting(double BValue, Vec3 Direction)
{
    /// <summary>Scanners give an unweighted image a b-value of up to this.</summary>
    public const double Unweighted = 10;

    /// <summary>Whether it is the mean over all directions, which the scanner computed.</summary>
    public bool IsTrace { get; init; }

    /// <summary>Whether the signs of the vendor's axes are not established for this kind of acquisition.</summary>
    public bool HasUncertainAxes { get; init; }

    public bool HasDirection => BValue > Unweighted && Direction.Length > 0;

    /// <summary>Whether two slices belong to one volume, allowing for the imaging gradients' share in a stated value.</summary>
    public static bool AreAlike(Weighting? first, Weighting? second)
    {
        const double Tolerance = 0.02;
        var (a, b) = (first ?? new(0, default), second ?? new(0, default));
        return Math.Abs(a.BValue - b.BValue) <= Math.Max(Unweighted / 2, Tolerance * a.BValue)
            && (a.Direction - b.Direction).Length <= Tolerance;
    }

    /// <summary>
    /// The table of a series, in the axes of its grid; null unless it has weighted volumes, and all slices agree.
    /// </summary>
    public static DiffusionTable? TableOf(SliceStack stack, List<string> warnings)
    {
        Weighting?[] first = [.. stack.Places[0].Take(stack.VolumeCount).Select(slice => slice.Weighting)];
        if (!first.Any(weighting => weighting?.BValue > Unweighted))
            return null;
        if (!stack.Places.All(place => first.Zip(place).All(pair => AreAlike(pair.First, pair.Second.Weighting))))
        {
            warnings.Add("the slices of a volume differ in their diffusion weighting, so no b-values are read");
            return null;
        }
        if (first.Any(weighting => weighting is { HasUncertainAxes: true, HasDirection: true }))
            warnings.Add(
                "its vendor's diffusion directions are established only for axial slices, head first and supine, "
                    + "with phase encoding along the columns; check their signs"
            );
        var toGrid = GradientTable.AxesOf(stack.Grid).Transposed();
        return new(
            Array.ConvertAll(first, each =>
                each is { Direction.Length: > 0 } ? toGrid.ApplyLinear(each.Direction).Normalised() : default
            ),
            Array.ConvertAll(first, each => each?.BValue ?? 0)
        );
    }
}
