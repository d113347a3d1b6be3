using MedReg.Core.Geometry;
using MedReg.Core.Methods.Deformable;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;

namespace MedReg.Core.Methods.Groups;

/// <summary>
/// Where each point of a template lies in its subjects on average, once their rigid poses are taken out. Moving the template
/// there gives it their mean shape and size, whichever subject it began as.
/// </summary>
internal sealed class ShapeMean(Grid template, ComputePool pool, CancellationToken cancellation)
{
    /// <summary>As fine as the subjects' fields.</summary>
    private readonly DisplacementField sum = DisplacementField.Zero(
        template.Resized((template.Width + 1) / 2, (template.Height + 1) / 2, (template.Depth + 1) / 2)
    );
    private int count;

    /// <summary>A subject's whole map from the template, and the affine part of it.</summary>
    public void Add(ITransform transform, Affine pose)
    {
        var undo = Rotations.Nearest(pose).Pinned(template.Centre, pose.Apply(template.Centre)).Inverse();
        var own = DisplacementField.Of(sum.Grid, point => undo.Apply(transform.Apply(point)) - point, pool, cancellation);
        for (int node = 0; node < sum.Grid.Count; node++)
            sum[node] += own[node];
        count++;
    }

    /// <summary>From the next template's world to this one's.</summary>
    public DisplacementField ToPrevious()
    {
        var mean = DisplacementField.Of(sum.Grid, point => sum.At(point) / count, pool, cancellation);
        new FoldRepair(mean).Run(pool, cancellation);
        var inverse = mean.Inverse(template.Centre);
        Vec3 Back(Vec3 point) => inverse.Apply(point) is { IsFinite: true } found ? found - point : -mean.At(point);
        return DisplacementField.Of(sum.Grid, Back, pool, cancellation);
    }
}
