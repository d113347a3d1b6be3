using MedReg.Core.Evaluation;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Kernels;
using MedReg.Core.Metrics;
using MedReg.Core.Transforms;

namespace MedReg.Tests.Core;

public class MetricTests
{
    [Theory]
    [InlineData(2)]
    [InlineData(8)]
    public void Equal_images_of_k_values_share_ln_k(int k)
    {
        var histogram = Histogram(8, (row, column) => row == column && row < k ? 100 : 0);
        Assert.Equal(Math.Log(k), new MutualInformation().Value(histogram), 1e-5);
        Assert.Equal(2, new NormalisedMutualInformation().Value(histogram), 1e-5);
    }

    [Fact]
    public void Independent_images_share_nothing()
    {
        var histogram = Histogram(16, (row, column) => (row + 1) * (2 * column + 3));
        Assert.Equal(0, new MutualInformation().Value(histogram), 1e-5);
        Assert.Equal(1, new NormalisedMutualInformation().Value(histogram), 1e-5);
    }

    [Fact]
    public void Correlated_normal_variables_share_minus_half_ln_of_one_less_rho_squared()
    {
        const double Rho = 0.8;
        var histogram = Histogram(128, (row, column) =>
        {
            double x = (row - 63.5) / 12,
                y = (column - 63.5) / 12;
            return 4000 * Math.Exp(-(x * x - 2 * Rho * x * y + y * y) / (2 * (1 - Rho * Rho)));
        });
        Assert.Equal(-0.5 * Math.Log(1 - Rho * Rho), new MutualInformation().Value(histogram), 1e-3);
    }

    [Fact]
    public void Half_planes_shifted_by_a_tenth_have_the_MI_of_their_areas()
    {
        // Samples cover x in [0, 100). One image steps up at 50 and the other at 60: joint areas 0.5, 0.1 and 0.4.
        var grid = new Grid(100, 4, 4, Affine.Identity);
        var cells = new CellVolume(
            new(grid, [.. Enumerable.Range(0, grid.Count).Select(i => (byte)(i % 100 >= 60 ? Volume.Top : 0))])
        );
        var samples = new SampleSet(100 * SampleSet.Block, default);
        for (int i = 0; i < samples.Count; i++)
            samples.Set(i, new(i % 100, 1, 2), i % 100 >= 50 ? 8 : 0);
        var (histogram, binner) = (new JointHistogram(8), new Bins(8, 1).NewBinner(64));
        Lookups[] lookups = [new(samples.Count)];
        var map = new double[CellMap.Length];
        CellMap.Write(Pose.Identity, default, cells.WorldToCell, map);

        KernelCatalog
            .Fastest()
            .Interpolate(samples, cells, Array.ConvertAll(map, value => (float)value), binner.BinningOf(0), lookups[0], false);
        binner.Count(samples, lookups, histogram);

        static double Entropy(params double[] p) => -p.Sum(value => value * Math.Log(value));
        Assert.Equal(
            Entropy(0.5, 0.5) + Entropy(0.6, 0.4) - Entropy(0.5, 0.1, 0.4),
            Score.Of(new MutualInformation(), histogram, samples.Count).Value,
            1e-5
        );
    }

    [Fact]
    public void Regions_see_a_relation_that_reverses_between_them()
    {
        var histogram = new JointHistogram(8, regions: 2);
        foreach (int cell in new[] { 0, 9, 64 + 1, 64 + 8 })
            histogram.Counts[cell] = 100_000 * JointHistogram.Unit;
        histogram.SumMargins();
        Assert.Equal(Math.Log(2), new MutualInformation().Value(histogram), 1e-4);
    }

    private static JointHistogram Histogram(int bins, Func<int, int, double> samples)
    {
        var histogram = new JointHistogram(bins);
        for (int i = 0; i < bins * bins; i++)
            histogram.Counts[i] = (int)(samples(i / bins, i % bins) * JointHistogram.Unit);
        histogram.SumMargins();
        return histogram;
    }
}
