using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Kernels;

namespace MedReg.Core.Methods.Deformable;

/// <summary>
/// Finds regions that only one image shows, such as a resection, a tear or blank padding, whose rim would attract the nearest
/// edge of the other image. Only thick regions that are consistently too bright or too dark count, since misalignment gives thin
/// shells of residuals, and texture gives residuals of both signs.
/// </summary>
internal sealed class MissingTissue
{
    private const int Bins = 32;

    /// <summary>The neutral value in a map of outliers, where 0 is too dark and <see cref="Volume.Top"/> too bright.</summary>
    private const byte AsExpected = Volume.Top / 2;

    /// <summary>
    /// An outlier's residual exceeds these multiples of the moving image's standard deviation, and of all residuals'. Coil
    /// shading and the differences between two people raise all residuals, and so are not missing tissue.
    /// </summary>
    private const double OutlierDeviations = 0.5,
        OutlierResiduals = 2.5;

    /// <summary>A neighbourhood's sigma, as a fraction of the foreground's radius. In 2-D a shell fills more of it.</summary>
    private const double Thickness3D = 0.06,
        Thickness2D = 0.12;

    /// <summary>The least sigma in cells, since a shell is at least one cell thick.</summary>
    private const double LeastCells = 1.5;

    /// <summary>The net fraction of outliers around a core cell, and the fraction of core cells around a rim cell.</summary>
    private const double Core = 0.6,
        Rim = 0.03;

    /// <summary>The smoothed mask of core cells; null if nothing is missing.</summary>
    private readonly Volume? nearness;

    private MissingTissue() { }

    /// <param name="cells">The grid of the sums.</param>
    /// <param name="sums">Each cell's <see cref="Moment"/>s, under a field that is roughly right.</param>
    /// <param name="radius">The radius of the smaller foreground.</param>
    public MissingTissue(Grid cells, FloatBuffer[] sums, double radius)
    {
        double sigma = Math.Max(radius * (cells.Dimensions == 2 ? Thickness2D : Thickness3D), LeastCells * cells.FinestSpacing);
        var pooled = Regions.Pooled(new(cells, Outliers(sums)), sigma);
        byte[] core = Array.ConvertAll(pooled.Values, level =>
            Math.Abs(level - AsExpected) > Core * AsExpected ? (byte)Volume.Top : (byte)0
        );
        nearness = core.AsSpan().ContainsAnyExcept((byte)0) ? Regions.Pooled(new(pooled.Grid, core), sigma) : null;
    }

    public static MissingTissue None { get; } = new();

    public bool IsEmpty => nearness is null;

    /// <summary>Whether a point of the fixed world lies in missing tissue.</summary>
    public bool Contains(Vec3 point) => nearness?.At(nearness.Grid.VoxelToWorld.Inverse().Apply(point)) > Volume.Top / 2;

    public void LeaveOutOf(FieldLevel level)
    {
        if (nearness is null)
            return;
        // The excluded region is widened to match the level's blur.
        var blurred = Regions.Pooled(nearness, level.Lattice.Voxels.FinestSpacing);
        var toMap = blurred.Grid.VoxelToWorld.Inverse() * level.Lattice.Cells.VoxelToWorld;
        level.LeaveOut(cell => blurred.At(toMap.Apply(cell)) > Rim * Volume.Top);
    }

    private static byte[] Outliers(FloatBuffer[] sums)
    {
        ReadOnlySpan<float> voxels = sums[Moment.Voxels].Values,
            fs = sums[Moment.F].Values,
            ms = sums[Moment.M].Values;
        double[] counts = new double[Bins],
            totals = new double[Bins];
        double squares = 0;
        static int BinOf(float value) => Volume.BinOf(value + IFieldKernel.MidLevel, Bins);
        for (int cell = 0; cell < voxels.Length; cell++)
        {
            if (voxels[cell] == 0)
                continue;
            int bin = BinOf(fs[cell] / voxels[cell]);
            double moving = ms[cell] / voxels[cell];
            counts[bin]++;
            totals[bin] += moving;
            squares += moving * moving;
        }
        double mean = totals.Sum() / counts.Sum();
        double explained = totals.Zip(counts, (total, count) => count > 0 ? total * total / count : 0).Sum();
        double limit = Math.Max(
            OutlierDeviations * Math.Sqrt(squares / counts.Sum() - mean * mean),
            OutlierResiduals * Math.Sqrt(Math.Max(0, squares - explained) / counts.Sum())
        );
        var outliers = new byte[voxels.Length];
        Array.Fill(outliers, AsExpected);
        for (int cell = 0; cell < voxels.Length; cell++)
        {
            if (voxels[cell] == 0)
                continue;
            int bin = BinOf(fs[cell] / voxels[cell]);
            double excess = ms[cell] / voxels[cell] - totals[bin] / counts[bin];
            if (Math.Abs(excess) > limit)
                outliers[cell] = excess > 0 ? (byte)Volume.Top : (byte)0;
        }
        return outliers;
    }
}
