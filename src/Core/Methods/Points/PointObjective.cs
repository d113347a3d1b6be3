using MedReg.Core.Evaluation;
using MedReg.Core.Geometry;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;

namespace MedReg.Core.Methods.Points;

/// <summary>
/// The MI of the maximum-entropy joint probability (the paper's eqs. 5 and 7). That probability is normalised, and so
/// blind to how close the pairs are; the evidence therefore weighs it by each point's closeness to its best partner.
/// </summary>
internal sealed class PointObjective(PairTable table, double width, PointProblem problem, bool isFinal) : IObjective
{
    /// <summary>Near ties go to the orientation that the files have. It is too slight to hide a rival from the verdict.</summary>
    private const double Leaning = 0.03;

    private readonly float[] bestOfColumns = new float[table.Moving.Length];
    private float[] logs = [];

    public PairTable Table => table;

    public bool IsFinal => isFinal;

    public double Kappa(double progress) => problem.Kappa + progress * (problem.FinalKappa - problem.Kappa);

    public double NoiseWidth(Affine map) => table.NoiseWidth(map, width);

    public Score Measure(in Pose pose)
    {
        table.Find(pose.Affine, width);
        table.Measure(pose.Affine, width);
        Span<float> exponents = table.Logs,
            weights = table.Weights;
        for (int k = 0; k < exponents.Length; k++)
            exponents[k] = -table.Costs[k];
        table.Exponentiate();
        Array.Clear(bestOfColumns);
        double total = 0,
            joint = 0,
            rowCloseness = 0,
            columnCloseness = 0,
            rowsReached = 0,
            columnsReached = 0;
        var partners = table.Partners;
        for (int i = 0; i < table.Fixed.Length; i++)
        {
            float best = 0;
            for (int k = table.Starts[i]; k < table.Starts[i + 1]; k++)
            {
                joint += weights[k] * exponents[k];
                best = Math.Max(best, weights[k]);
                bestOfColumns[partners[k]] = Math.Max(bestOfColumns[partners[k]], weights[k]);
            }
            total += table.RowSums[i];
            rowCloseness += best;
            rowsReached += best > 0 ? 1 : 0;
        }
        if (!(total > 0))
            return default;
        foreach (float best in bestOfColumns)
        {
            columnCloseness += best;
            columnsReached += best > 0 ? 1 : 0;
        }

        double information = (joint - SumOfXLogX(table.RowSums) - SumOfXLogX(table.ColumnSums)) / total + PortableMath.Log(total);
        double pairs = (double)table.Fixed.Length * table.Moving.Length,
            overlap = Math.Sqrt(rowsReached * columnsReached / pairs);
        double leaning = 1 + Leaning * (Rotations.CosineOfAngle(Rotations.Nearest(pose.Affine)) - 1);
        return new(
            information,
            overlap,
            leaning * Math.Max(0, information) * Math.Sqrt(rowCloseness * columnCloseness / pairs) / overlap
        );
    }

    private double SumOfXLogX(float[] sums)
    {
        PairTable.LogsOf(sums, ref logs);
        double sum = 0;
        for (int i = 0; i < sums.Length; i++)
            sum += sums[i] * logs[i];
        return sum;
    }
}
