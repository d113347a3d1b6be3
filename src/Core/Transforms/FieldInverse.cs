using System.Runtime.CompilerServices;
using MedReg.Core.Geometry;

namespace MedReg.Core.Transforms;

/// <summary>Inverts a field by solving p + u(p) = q for each point with Newton's method. No inverse field is stored.</summary>
internal sealed class FieldInverse(IDisplacements field) : ITransform
{
    private const int MostSteps = 40,
        MostHalvings = 8;

    /// <summary>If Newton's method stalls, the target is approached by continuation in this many steps.</summary>
    private const int ContinuationSteps = 32;

    /// <summary>The residual that ends the iteration, and the largest that is accepted, in spacings of the field.</summary>
    private const double Precision = 1e-4,
        GreatestResidual = 0.05;

    private readonly double spacing = field.Grid.FinestSpacing;

    public double Detail => spacing;

    public Affine? AsAffine() => null;

    public ITransform Inverse(Vec3 centre) => field;

    /// <summary>Returns NaN only where the field folds.</summary>
    public Vec3 Apply(Vec3 point)
    {
        var (found, residual) = Solve(point, point - field.At(point));
        if (residual > Precision * spacing)
        {
            var continued = point;
            var start = field.Apply(point);
            double remaining = 0;
            for (int step = 1; step <= ContinuationSteps; step++)
                (continued, remaining) = Solve(start + (point - start) * ((double)step / ContinuationSteps), continued);
            if (remaining < residual)
                (found, residual) = (continued, remaining);
        }
        return residual <= GreatestResidual * spacing ? found : new(double.NaN, double.NaN, double.NaN);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (Vec3 Point, double Residual) Solve(Vec3 target, Vec3 point)
    {
        var tangent = field.TangentAt(point);
        double residual = (tangent.Apply(point) - target).Length;
        for (int i = 0; i < MostSteps && residual > Precision * spacing; i++)
        {
            var step = tangent.Inverse().Apply(target) - point;
            double before = residual;
            for (int halving = 0; halving <= MostHalvings && residual == before; halving++, step /= 2)
            {
                var next = field.TangentAt(point + step);
                double remaining = (next.Apply(point + step) - target).Length;
                if (!(remaining < residual))
                    continue;
                point += step;
                tangent = next;
                residual = remaining;
            }
            if (residual == before)
                break;
        }
        return (point, residual);
    }
}
