using MedReg.Core.Evaluation;
using MedReg.Core.Numerics;
using MedReg.Core.Search;

namespace MedReg.Core.Points;

/// <summary>
/// Weighs the pairs and fits the transform in turn, while the kernel narrows. A climb's steps are the halvings of alpha
/// that it starts above the level's own width. At the last level it goes on narrowing until it meets the noise.
/// </summary>
internal sealed class Alternation(Func<ICorrespondence> newMethod) : ILocalOptimizer
{
    public static readonly Catalog<Func<ICorrespondence>> Methods = new(
        "method",
        ("mi", () => new InformationUpdate()),
        ("softassign", () => new Softassign()),
        ("icp", () => new ClosestPoints())
    );

    public Outcome Maximise(IObjective objective, Climb climb)
    {
        var (points, method, map) = ((PointObjective)objective, newMethod(), climb.Start.Affine);
        double first = climb.Level.Spacing * PortableMath.Pow(2, climb.Steps / 2.0);
        // Heavy noise calls for a wider kernel than was planned.
        if (points.IsFinal)
            first = Math.Clamp(points.NoiseWidth(map), first, 2 * first);
        double width = first;
        int evaluations = 1;
        for (bool last = false; !last; width *= method.Cooling)
        {
            double floor = points.IsFinal && method.Cooling > 0 ? points.NoiseWidth(map) : climb.Level.Spacing;
            last = width * method.Cooling < 0.99 * floor;
            double kappa = points.Kappa(
                Math.Clamp(PortableMath.Log(first / width) / PortableMath.Log(Math.Max(1.01, first / floor)), 0, 1)
            );
            for (int repeat = 0; repeat < method.Repeats * (last && points.IsFinal ? 4 : 1); repeat++, evaluations++)
            {
                climb.Cancellation.ThrowIfCancellationRequested();
                method.Weigh(points.Table, map, width, kappa, fresh: repeat % method.Repeats == 0);
                var fitted = PointFit.Solve(points.Table, map, climb.Level.Model, climb.Space.Dimensions);
                if (!climb.Space.Allows(new(fitted)))
                    break;
                (double moved, map) = (climb.Space.Fixed.Extent.Distance(map, fitted), fitted);
                if (
                    moved
                    < (last && points.IsFinal ? 0.005 : 0.05)
                        * Math.Min(width, method.Cooling > 0 ? width : climb.Level.Spacing / 10)
                )
                    break;
            }
        }
        return new(new(map), objective.Measure(new(map)), evaluations);
    }
}
