using MedReg.Core.Geometry;

namespace MedReg.Core.Points;

/// <summary>Who goes with whom. Points are counted from 0, in the order of their files.</summary>
/// <param name="Options">How they were matched.</param>
/// <param name="Width">The kernel's final width. A point with no partner within three widths is an outlier.</param>
/// <param name="Partner">For each fixed point, its likeliest moving point; -1 for an outlier.</param>
/// <param name="Probability">That pair's share of the fixed point's probability.</param>
/// <param name="FixedOutliers">Fixed points without a partner.</param>
/// <param name="MovingOutliers">Moving points without one.</param>
internal sealed record PointMatches(
    MatchOptions Options,
    double Width,
    int[] Partner,
    double[] Probability,
    int[] FixedOutliers,
    int[] MovingOutliers
)
{
    public static (PointMatches Matches, PairTable Table) Of(PointProblem problem, MatchOptions options, Affine map)
    {
        var table = new PairTable(problem.Fixed, problem.Moving, new(problem.Moving));
        double width = Math.Min(
            new PointObjective(table, problem.Levels[^1].Spacing, problem, true).NoiseWidth(map),
            4 * problem.Levels[^1].Spacing
        );
        var method = Alternation.Methods[options.Method]();
        for (int repeat = 0; repeat < 3; repeat++)
            method.Weigh(table, map, width, problem.FinalKappa, fresh: repeat == 0);

        var (partner, probability, wanted) = (
            new int[problem.Fixed.Length],
            new double[problem.Fixed.Length],
            new bool[problem.Moving.Length]
        );
        for (int i = 0; i < partner.Length; i++)
        {
            (double best, double total, partner[i]) = (0, 0, -1);
            for (int k = table.Starts[i]; k < table.Starts[i + 1]; k++)
            {
                (total, wanted[table.Partners[k]]) = (
                    total + table.Weights[k],
                    wanted[table.Partners[k]] || table.Weights[k] > 0
                );
                if (table.Weights[k] > best)
                    (best, partner[i]) = (table.Weights[k], table.Partners[k]);
            }
            probability[i] = total > 0 ? Math.Round(best / total, 4) : 0;
        }
        return (
            new(
                options,
                width,
                partner,
                probability,
                [.. Enumerable.Range(0, partner.Length).Where(i => partner[i] < 0)],
                [.. Enumerable.Range(0, wanted.Length).Where(j => !wanted[j])]
            ),
            table
        );
    }
}
