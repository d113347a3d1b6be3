using MedReg.Core.Geometry;
using MedReg.Core.Transforms;

namespace MedReg.Formats.Transforms;

/// <summary>
/// A warp as its tool stores it. Its meaning in medreg's worlds depends on how that tool places the two images.
/// </summary>
/// <param name="Nodes">The grid, in the tool's fixed world.</param>
/// <param name="Components">The vectors, in the tool's moving world.</param>
/// <param name="Convention">Their meaning.</param>
internal sealed record ForeignField(Grid Nodes, float[][] Components, FieldConvention Convention)
{
    /// <summary>The component of a vector that lands nowhere. ANTs writes 3.4e38, and other tools NaN.</summary>
    public const double Nowhere = 1e6;

    /// <summary>The nodes to each control point of a spline, which at NiftyReg's default spacing are the fixed voxels.</summary>
    private const int SplineRefinement = 5;

    /// <summary>The map between two worlds, given the maps from each of them to the tool's.</summary>
    public FactoredField Between(Affine fromFixed, Affine fromMoving)
    {
        var toMoving = fromMoving.Inverse();
        Vec3 TargetOf(int node, Vec3 point)
        {
            var vector = new Vec3(Components[0][node], Components[1][node], Components.Length > 2 ? Components[2][node] : 0);
            if (!(vector.Dot(vector) < 3 * Nowhere * Nowhere))
                return new(double.NaN, double.NaN, double.NaN);
            return toMoving.Apply(Convention.HoldsPositions ? vector : fromFixed.Apply(point) + vector);
        }
        return FactoredField.Of(Nodes with { VoxelToWorld = fromFixed.Inverse() * Nodes.VoxelToWorld }, TargetOf);
    }

    /// <summary>The grid on which a spline is evaluated. It spans the control points but the outermost.</summary>
    public static Grid WithinControlPoints(Grid points)
    {
        int Size(int axis) => axis < points.Dimensions ? (points.Size(axis) - 3) * SplineRefinement + 1 : 1;
        var toPoints = Affine.Scaling(1.0 / SplineRefinement, points.Dimensions) with
        {
            Shift = new(1, 1, points.Dimensions - 2),
        };
        return Enumerable.Range(0, points.Dimensions).All(axis => points.Size(axis) >= 4)
            ? Images.ImageFile.CheckedGrid(Size(0), Size(1), Size(2), points.VoxelToWorld * toPoints)
            : throw new BadInputException("a cubic spline needs four control points along each axis");
    }

    /// <summary>Evaluates the cubic B-spline of these control points, one axis after another.</summary>
    public ForeignField Evaluated()
    {
        var dense = WithinControlPoints(Nodes);
        float[] Evaluate(float[] values)
        {
            for (int axis = 0, stride = 1; axis < Nodes.Dimensions; stride *= dense.Size(axis), axis++)
                values = Refined(values, stride, Nodes.Size(axis), dense.Size(axis));
            return values;
        }
        return new(dense, Array.ConvertAll(Components, Evaluate), Convention);
    }

    private static float[] Refined(float[] values, int stride, int points, int size)
    {
        var refined = new float[values.Length / points * size];
        for (int i = 0; i < refined.Length; i++)
        {
            int place = i / stride % size,
                span = Math.Min(place / SplineRefinement, points - 4),
                first = (i / stride / size * points + span) * stride + i % stride;
            double t = (double)place / SplineRefinement - span,
                s = 1 - t;
            double sum =
                s * s * s * values[first]
                + (4 - 3 * t * t * (1 + s)) * values[first + stride]
                + (4 - 3 * s * s * (1 + t)) * values[first + 2 * stride]
                + t * t * t * values[first + 3 * stride];
            refined[i] = (float)(sum / 6);
        }
        return refined;
    }
}
