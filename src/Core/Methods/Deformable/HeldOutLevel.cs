using MedReg.Core.Imaging;
using MedReg.Core.Kernels;
using MedReg.Core.Transforms;

namespace MedReg.Core.Methods.Deformable;

/// <summary>A field that was fitted without the finest level, and its agreement there.</summary>
internal sealed record TrialField(DisplacementField? Field, Agreement Agreement)
{
    /// <summary>
    /// The odds ratio of this field's agreement to another's, each weighted by the squared distance between the two fields. A
    /// beating heart thus decides, and not the still chest around it.
    /// </summary>
    public double OddsOver(TrialField other)
    {
        var cells = Agreement.Map.Grid;
        double own = 0,
            others = 0,
            total = 0;
        for (int cell = 0; cell < cells.Count; cell += Samples.StepFor(cells.Count))
        {
            if (Agreement.Map.Values[cell] + other.Agreement.Map.Values[cell] == 0)
                continue;
            var point = cells.VoxelToWorld.Apply(cells.Voxel(cell));
            var difference = (Field?.At(point) ?? default) - (other.Field?.At(point) ?? default);
            double weight = difference.Dot(difference);
            own += weight * Agreement.Map.Values[cell];
            others += weight * other.Agreement.Map.Values[cell];
            total += weight * (Volume.Top + 1);
        }
        return total > 0 ? own / (total - own) * (total - others) / others : 1;
    }
}

/// <summary>Scores fields on the finest level, on which no trial descends, so fitting its noise gains nothing.</summary>
/// <param name="level">Its field is overwritten.</param>
/// <param name="radius">The radius of the smaller foreground, in the fixed world.</param>
internal sealed class HeldOutLevel(FieldLevel level, double radius)
{
    private readonly FloatBuffer[] sums = FloatBuffer.Many(Moment.CountFor(features: 1), level.Lattice.Cells.Count);
    private readonly FloatBuffer[] windows = FloatBuffer.Many(Moment.CountFor(features: 1), level.Lattice.Cells.Count);

    /// <summary>A null field is the pose alone.</summary>
    public TrialField Score(DisplacementField? field)
    {
        level.StartFrom(field);
        return new(field, new(level, sums, windows));
    }

    /// <summary>The tissue that is missing under the field that was scored last.</summary>
    public MissingTissue FindMissing() => new(level.Lattice.Cells, sums, radius);

    /// <summary>The mean agreement with an affine map applied before the pose.</summary>
    public double Score(Geometry.Affine change)
    {
        level.StartFrom(change);
        return new Agreement(level, sums, windows).Mean;
    }
}
