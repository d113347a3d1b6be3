using System.Runtime.CompilerServices;
using MedReg.Core.Geometry;

namespace MedReg.Core.Transforms;

/// <summary>Solves p + u(p) = q for each point that it is given, so it is as exact as the field, and needs no storage.</summary>
internal sealed class FieldInverse(DisplacementField field) : ITransform
{
    private const int MostSteps = 40,
        MostHalvings = 8;

    /// <summary>Where Newton's method stalls, the way to the target is walked in so many legs.</summary>
    private const int Legs = 32;

    /// <summary>In the field's spacing: the miss that ends the search, and the greatest that still counts as an answer.</summary>
    private const double Precision = 1e-4,
        GreatestMiss = 0.05;

    private readonly double spacing = field.Grid.FinestSpacing;

    public Affine? AsAffine() => null;

    public ITransform Inverse(Vec3 centre) => field;

    /// <summary>NaN only where the field folds.</summary>
    public Vec3 Apply(Vec3 point)
    {
        var (found, miss) = Solve(point, point - field.At(point));
        if (miss > Precision * spacing)
        {
            var walked = point;
            var start = field.Apply(point);
            double left = 0;
            for (int leg = 1; leg <= Legs; leg++)
                (walked, left) = Solve(start + (point - start) * ((double)leg / Legs), walked);
            if (left < miss)
                (found, miss) = (walked, left);
        }
        return miss <= GreatestMiss * spacing ? found : new(double.NaN, double.NaN, double.NaN);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (Vec3 Point, double Miss) Solve(Vec3 target, Vec3 point)
    {
        var tangent = field.TangentAt(point);
        double miss = (tangent.Apply(point) - target).Length;
        for (int i = 0; i < MostSteps && miss > Precision * spacing; i++)
        {
            var step = tangent.Inverse().Apply(target) - point;
            double before = miss;
            for (int halving = 0; halving <= MostHalvings && miss == before; halving++, step /= 2)
            {
                var next = field.TangentAt(point + step);
                double left = (next.Apply(point + step) - target).Length;
                if (!(left < miss))
                    continue;
                point += step;
                tangent = next;
                miss = left;
            }
            if (miss == before)
                break;
        }
        return (point, miss);
    }
}
