using MedReg.Core.Geometry;
using MedReg.Formats.Text;

namespace MedReg.Formats;

/// <summary>The diffusion weighting of each volume of a series.</summary>
/// <param name="Directions">Unit vectors in the convention of <see cref="GradientTable"/>; zero for no weighting.</param>
/// <param name="BValues">In s/mm²; null if unknown.</param>
internal sealed record DiffusionTable(Vec3[] Directions, double[]? BValues = null)
{
    /// <summary>The table of several files in turn; null unless each has its b-values.</summary>
    public static DiffusionTable? Joined(DiffusionTable?[] tables) =>
        tables.All(table => table?.BValues is not null)
            ? new([.. tables.SelectMany(table => table!.Directions)], [.. tables.SelectMany(table => table!.BValues!)])
            : null;

    public DiffusionTable OfVolume(int index) => new([Directions[index]], BValues is null ? null : [BValues[index]]);

    /// <summary>The names and contents of FSL's files, which lie beside the image and share its stem.</summary>
    public IEnumerable<(string Path, string Text)> Files(string stem)
    {
        yield return (stem + ".bvec", GradientTable.ToText(Directions));
        if (BValues is not null)
            yield return (stem + ".bval", Numbers.Join(BValues) + "\n");
    }
}
