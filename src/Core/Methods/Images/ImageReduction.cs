using MedReg.Core.Features;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Numerics;

namespace MedReg.Core.Methods.Images;

/// <summary>All that an orientation score needs: one image's samples, and the channels of the other's field.</summary>
internal sealed record BuiltOrientations(OrientedSamples Samples, Scan[] Channels);

/// <summary>Makes smaller forms of an <see cref="ImageProblem"/> for workers, with identical results at chosen levels.</summary>
internal sealed class ImageReduction(ImagePyramids images)
{
    /// <summary>Coarse scans that keep more than this fraction of the voxels are not worth making.</summary>
    private const double GreatestCoarseShare = 0.6;

    /// <summary>
    /// Built fields are sent up to this multiple of the scans' bytes, since they halve each worker's preparation.
    /// </summary>
    private const double GreatestBuiltRatio = 3;

    private readonly ImageProblem problem = images.Problem;

    private double WholeVoxels => (double)problem.Fixed.Grid.Count + problem.Moving.Grid.Count;

    /// <summary>The problem with its scans at the finest spacing of the marked levels; null if that saves too little.</summary>
    public ImageProblem? WithCoarseScans(bool[] levels) =>
        FinestSpacing(Marked(levels)) is { } spacing && IsWorthReducing(spacing) ? At(spacing) : null;

    /// <summary>
    /// The form that is sent to workers. A combined level's orientation fields come from finer scans than the rest of the search
    /// needs, and take most of its building time. They are built here unless they are far larger than those scans.
    /// </summary>
    public ImageProblem ForWorkers(bool[] levels, ComputePool pool)
    {
        if (FinestSpacing(Marked(levels)) is not { } finest)
            return problem;
        // A search of all translations, which only the coarsest level has, needs the field at full precision.
        var coarsest = Marked(levels).MaxBy(level => level.Spacing);
        ImageLevel WithoutField(ImageLevel level) => level is CombinedLevel both && level != coarsest ? both.Information : level;
        double coarser = FinestSpacing(Marked(levels).Select(WithoutField))!.Value;
        (OrientationLevel Level, int Index)[] fields =
        [
            .. Enumerable
                .Range(0, levels.Length)
                .Where(index => levels[index] && problem.Levels[index] is CombinedLevel both && both.Orientation.Detail < coarser)
                .Select(index => (((CombinedLevel)problem.Levels[index]).Orientation, index)),
        ];
        double unbuiltBytes = IsWorthReducing(finest) ? VoxelsAt(finest) : WholeVoxels;
        if (VoxelsAt(coarser) + fields.Sum(field => BytesOf(field.Level)) >= GreatestBuiltRatio * unbuiltBytes)
            return IsWorthReducing(finest) ? Build(finest, fields: [], pool) : problem;
        return Build(coarser, fields, pool);
    }

    private static double Voxels(Grid grid, double spacing) =>
        Math.Min(grid.Count, grid.Count * grid.VoxelVolume / PortableMath.Pow(spacing, grid.Dimensions));

    private ImageProblem Build(double spacing, (OrientationLevel Level, int Index)[] fields, ComputePool pool)
    {
        // The two images are built at once. The results are cached, and are collected below.
        pool.For(2, (image, _) =>
        {
            bool ofFixed = image == 0;
            images.CoarseCopy(ofFixed, spacing);
            foreach (var (level, index) in fields)
            {
                if (level.SamplesFixed == ofFixed)
                    level.SamplesIn(images, index);
                else
                    level.ChannelsIn(images, index);
            }
        });
        BuiltOrientations Collect(OrientationLevel level, int index) =>
            new(level.SamplesIn(images, index), level.ChannelsIn(images, index));
        return At(spacing) with { Built = fields.ToDictionary(field => field.Index, field => Collect(field.Level, field.Index)) };
    }

    private ImageProblem At(double spacing) =>
        problem with
        {
            Fixed = images.CoarseCopy(ofFixed: true, spacing),
            Moving = images.CoarseCopy(ofFixed: false, spacing),
        };

    private IEnumerable<ImageLevel> Marked(bool[] levels) => problem.Levels.Where((_, index) => levels[index]);

    /// <summary>Null if the scans are already reduced, or if a level reads them whole.</summary>
    private double? FinestSpacing(IEnumerable<ImageLevel> levels)
    {
        double?[] spacings = [.. levels.Select(level => level.PyramidSpacings.Min(spacing => (double?)spacing))];
        return problem.Fixed.Origin is null && !spacings.Contains(null) ? spacings.Min() : null;
    }

    private bool IsWorthReducing(double spacing) => VoxelsAt(spacing) <= GreatestCoarseShare * WholeVoxels;

    private double VoxelsAt(double spacing) => Voxels(problem.Fixed.Grid, spacing) + Voxels(problem.Moving.Grid, spacing);

    private double BytesOf(OrientationLevel level)
    {
        var grid = images.Whole(!level.SamplesFixed).Grid;
        return OrientationField.ChannelsFor(grid.Dimensions) * Voxels(grid, level.Spacing);
    }
}
