using MedReg.Core.Imaging;
using MedReg.Core.Kernels;

namespace MedReg.Core.Methods.Deformable;

/// <summary>How well a level's images agree under its current field: the fourth power of their local correlation.</summary>
internal sealed class Agreement
{
    /// <summary>Windows with less than this fraction of the mean voxel count are ignored. In a slab, none is full.</summary>
    private const double LeastCover = 0.875;

    /// <summary>The least concordance for one contrast. T1 scans of two people reach 0.97, and PET with MR 0.88.</summary>
    private const double LeastConcordance = 0.9;

    /// <param name="level">Its warped image is refreshed.</param>
    /// <param name="sums">Is filled with each cell's <see cref="Moment"/>s.</param>
    /// <param name="windows">Scratch of the same size.</param>
    public Agreement(FieldLevel level, FloatBuffer[] sums, FloatBuffer[] windows)
    {
        var lattice = level.Lattice;
        float[] taps = Elasticity.Taps(Elasticity.Cautious.In(lattice.Cells.Dimensions, smoothness: 1).Window);
        FloatBuffer[] features = [level.Fixed];
        level.Pass(
            (band, scratch) =>
            {
                level.Warp(band, scratch);
                level.Kernel.SumMoments(lattice, band, features, level.Warped, sums);
            }
        )();
        level.Pass((band, scratch) => level.Smooth(band, sums, taps, windows, scratch))();

        var signed = new float[lattice.Cells.Count];
        double leastVoxels = LeastCover * UsualCover(sums[Moment.Voxels].Values, windows[Moment.Voxels].Values);
        level.ForEachCell((cell, _) => signed[cell] = SignedAt(windows, cell, leastVoxels));
        var map = new byte[signed.Length];
        double total = 0,
            net = 0;
        for (int cell = 0; cell < map.Length; cell++)
        {
            total += Math.Abs(signed[cell]);
            net += signed[cell];
            map[cell] = (byte)(Volume.Top * Math.Abs(signed[cell]) + 0.5f);
        }
        Map = new(lattice.Cells, map);
        Mean = total / map.Length;
        Concordance = total > 0 ? net / total : 0;
    }

    /// <summary>The agreement of each cell, scaled so that 1 is <see cref="Volume.Top"/>.</summary>
    public Volume Map { get; }

    /// <summary>The mean over all cells, with zero where an image has no data.</summary>
    public double Mean { get; }

    /// <summary>The mean sign of the local correlation, weighted by agreement: from -1 (inverted contrast) to 1.</summary>
    public double Concordance { get; }

    /// <summary>Whether plain local correlation may be used.</summary>
    public bool IsOneContrast => Concordance > LeastConcordance;

    /// <summary>The mean count of voxels in the windows of cells that have data; infinite if none has.</summary>
    private static double UsualCover(ReadOnlySpan<float> ofCells, ReadOnlySpan<float> ofWindows)
    {
        double weighted = 0,
            total = 0;
        for (int cell = 0; cell < ofCells.Length; cell++)
        {
            weighted += ofCells[cell] * ofWindows[cell];
            total += ofCells[cell];
        }
        return total > 0 ? weighted / total : double.PositiveInfinity;
    }

    private static float SignedAt(FloatBuffer[] windows, int cell, double leastVoxels)
    {
        double voxels = windows[Moment.Voxels].Values[cell];
        if (voxels < leastVoxels)
            return 0;
        double Mean(int moment) => windows[moment].Values[cell] / voxels;
        double f = Mean(Moment.F),
            m = Mean(Moment.M);
        double covariance = Mean(Moment.FM) - f * m;
        double squared =
            covariance
            * covariance
            / ((Mean(Moment.FF) - f * f + IFieldKernel.LeastVariance) * (Mean(Moment.MM) - m * m + IFieldKernel.LeastVariance));
        return (float)Math.CopySign(Math.Min(1, squared * squared), covariance);
    }
}
