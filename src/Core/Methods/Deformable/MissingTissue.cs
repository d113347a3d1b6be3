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
    /// <summary>The neutral value in a map of outliers, where 0 is too dark and <see cref="Volume.Top"/> too bright.</summary>
    private const byte AsExpected = Volume.Top / 2;

    /// <summary>
    /// An outlier's residual exceeds these multiples of the moving image's standard deviation, and of all residuals'. Coil
    /// shading and the differences between two people raise all residuals, and so are not missing tissue.
    /// </summary>
    private const double OutlierDeviations = 0.5,
        OutlierResiduals = 2.5;

    /// <summary>A neighbourhood's sigma in a volume, as a fraction of the foreground's radius.</summary>
    private const double Thickness = 0.06;

    /// <summary>The fraction of core cells around a cell of the rim.</summary>
    private const double Rim = 0.15;

    /// <summary>The smoothed mask of core cells; null if nothing is missing.</summary>
    private readonly Volume? nearness;

    private MissingTissue() { }

    /// <param name="cells">The grid of the sums.</param>
    /// <param name="sums">Each cell's <see cref="Moment"/>s, under a field that is roughly right.</param>
    /// <param name="radius">The radius of the smaller foreground.</param>
    public MissingTissue(Grid cells, FloatBuffer[] sums, double radius)
    {
        // A shell is at least a cell thick, and in 2-D it fills more of a neighbourhood.
        double sigma = cells.FinestSpacing + Thickness * radius * (cells.Dimensions == 2 ? 2 : 1);
        var pooled = Regions.Pooled(new(cells, Outliers(sums)), sigma);
        // Around a core cell, the outliers of one sign are in the majority.
        byte[] core = Array.ConvertAll(pooled.Values, level =>
            Math.Abs(level - AsExpected) > AsExpected / 2 ? (byte)Volume.Top : (byte)0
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
        // A cell without data gives NaN, which is no outlier.
        (float Fixed, float Moving) MeansOf(int cell) =>
            (
                sums[Moment.F].Values[cell] / sums[Moment.Voxels].Values[cell],
                sums[Moment.M].Values[cell] / sums[Moment.Voxels].Values[cell]
            );
        var curve = new IntensityCurve(sums[Moment.Voxels].Count, MeansOf);
        var residuals = new float[sums[Moment.Voxels].Count];
        double squares = 0,
            sum = 0,
            movingSquares = 0,
            count = 0;
        for (int cell = 0; cell < residuals.Length; cell++)
        {
            var (value, moving) = MeansOf(cell);
            if (!float.IsFinite(moving))
                continue;
            residuals[cell] = moving - curve.At(value);
            squares += residuals[cell] * residuals[cell];
            sum += moving;
            movingSquares += moving * moving;
            count++;
        }
        double variance = movingSquares / count - sum * sum / (count * count);
        double limit = Math.Max(OutlierDeviations * Math.Sqrt(variance), OutlierResiduals * Math.Sqrt(squares / count));
        return Array.ConvertAll(residuals, residual => residual > limit ? (byte)Volume.Top
            : residual < -limit ? (byte)0
            : AsExpected);
    }
}
