using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Kernels;
using MedReg.Core.Transforms;

namespace MedReg.Core.Methods.Deformable;

/// <summary>
/// What a cautious first field shows of a pair. That field was fitted without the finest level, and is judged there, so
/// fitting noise earns it nothing.
/// </summary>
internal sealed class PairSurvey
{
    /// <summary>Two people's T1 scans reach 0.97. PET and MR, which share an outline, reach 0.83.</summary>
    private const double LeastConcordance = 0.9;

    /// <summary>The sigma over which gains are pooled, as a fraction of the body's radius.</summary>
    private const double Region = 0.22;

    /// <summary>A region with less than this share of the mean agreement takes mostly the gain of the whole pair.</summary>
    private const double PriorWeight = 0.3;

    /// <summary>
    /// Across contrasts, gains up to the first are within reach of a rigid pair. From the second on the field is free.
    /// </summary>
    private const double AnchoredGain = 0.05,
        FreeGain = 0.25;

    /// <summary>What a pose's scale and shear must gain over the nearest rigid map.</summary>
    private const double AffineGain = 0.05;

    /// <summary>The share of an anchored cell's displacement that each iteration takes away.</summary>
    private const double AnchorPull = 0.5;

    private readonly Volume before;
    private readonly Volume after;
    private readonly Affine toRegions;
    private readonly double prior;

    /// <param name="level">The finest, with no field yet. It is left with some other.</param>
    /// <param name="first">The cautious field.</param>
    /// <param name="radius">Of the smaller body, in the fixed world.</param>
    /// <param name="toRigid">What must come before the level's pose to make it rigid.</param>
    public PairSurvey(FieldLevel level, DisplacementField first, double radius, Affine toRigid)
    {
        var cells = level.Lattice.Cells;
        var sums = FloatBuffer.Many(Moment.CountFor(features: 1), cells.Count);
        var windows = FloatBuffer.Many(sums.Length, cells.Count);
        var affine = new Agreement(level, sums, windows);
        level.StartFrom(first);
        var deformed = new Agreement(level, sums, windows);

        Gain = affine.Mean > 0 ? deformed.Mean / affine.Mean : 1;
        IsOneContrast = deformed.Concordance > LeastConcordance;
        Missing = new(cells, sums, radius);
        if (!IsOneContrast && Gain < 1 + FreeGain)
        {
            level.StartFrom(toRigid);
            var rigid = new Agreement(level, sums, windows);
            IsRigid = affine.Mean < (1 + AffineGain) * rigid.Mean;
        }
        before = Regions.Pooled(affine.Map, Region * radius);
        after = Regions.Pooled(deformed.Map, Region * radius);
        toRegions = before.Grid.VoxelToWorld.Inverse();
        prior = Math.Max(1e-6, PriorWeight * Volume.Top * affine.Mean);
    }

    /// <summary>How many times the first field raised the <see cref="Agreement"/>.</summary>
    public double Gain { get; }

    /// <summary>Whether plain local correlation may be used.</summary>
    public bool IsOneContrast { get; }

    /// <summary>Whether the pose's scale and shear did not pay either, so that regions are held at a rigid pose.</summary>
    public bool IsRigid { get; }

    public MissingTissue Missing { get; }

    /// <summary>
    /// Two contrasts put the same border in slightly different places, and a free field would follow that. So a region is held
    /// at the pose unless deforming it paid: wholly at 1, and not at all at 0.
    /// </summary>
    public double HoldAt(Vec3 point, double smoothness)
    {
        if (IsOneContrast)
            return 0;
        var region = toRegions.Apply(point);
        double gain = (after.At(region) + Gain * prior) / (before.At(region) + prior);
        return Math.Clamp((FreeGain - (gain - 1) / Math.Min(1, smoothness)) / (FreeGain - AnchoredGain), 0, 1);
    }

    /// <summary>The share of each cell's displacement that outlasts an iteration; null for all.</summary>
    public FloatBuffer? AnchorsOn(FieldLevel level, double smoothness)
    {
        if (IsOneContrast)
            return null;
        var cells = level.Lattice.Cells;
        var kept = new FloatBuffer(cells.Count);
        level.ForEachCell(
            (cell, place) =>
            {
                double hold = HoldAt(cells.VoxelToWorld.Apply(place), smoothness);
                kept.Values[cell] = (float)(1 - AnchorPull * hold * hold);
            }
        );
        return kept;
    }
}
