using MedReg.Core.Kernels;

namespace MedReg.Core.Methods.Deformable;

/// <summary>
/// The fixed image mapped to the moving image's contrast: E[moving value | fixed value] at each voxel. It captures non-monotonic
/// relations between the intensities, which a linear fit to the fixed image cannot.
/// </summary>
internal sealed class MappedIntensity
{
    private readonly FieldLevel level;

    public MappedIntensity(FieldLevel level)
    {
        this.level = level;
        Values = new(level.Fixed.Count);
    }

    public FloatBuffer Values { get; }

    /// <summary>Fits the mapping under the current field, and refills <see cref="Values"/>.</summary>
    public void Fit()
    {
        level.Pass(level.Warp)();
        var curve = new IntensityCurve(level.Fixed.Count, i => (level.Fixed.Values[i], level.Warped.Values[i]));
        level.Pass((band, _) => Fill(band, curve))();
    }

    private void Fill(Band band, IntensityCurve curve)
    {
        var lattice = level.Lattice;
        int length = 4 * lattice.Width * (band.EndRow - band.FirstRow);
        for (int layer = 0; layer < lattice.Layers; layer++)
        {
            int start = lattice.VoxelRow(band.FirstRow, band.Z, layer);
            var from = level.Fixed.Values.Slice(start, length);
            var to = Values.Values.Slice(start, length);
            for (int i = 0; i < from.Length; i++)
                to[i] = curve.At(from[i]);
        }
    }
}
