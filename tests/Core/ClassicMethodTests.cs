using MedReg.Core.Features;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Methods;
using MedReg.Core.Methods.Classic;
using MedReg.Core.Metrics;
using MedReg.Core.Numerics;
using MedReg.Core.Optimisation;
using MedReg.Core.Transforms;
using MedReg.Core.Verdict;
using static MedReg.Tests.Support.Phantoms;

namespace MedReg.Tests.Core;

public class ClassicMethodTests
{
    private static readonly Affine NearPose = Rotations.About(new(1, -2, 1), 0.15) with { Shift = new(6, -8, 4) };

    [Fact]
    public void Wells_derivative_agrees_with_finite_differences()
    {
        // A smooth image that covers every sample, since the estimate jumps where one leaves the image.
        var grid = new Grid(40, 40, 40, Affine.Scaling(8, 8, 8).Pinned(new(20, 20, 20), default));
        var waves = Draw(grid, i =>
            Math.Sin(grid.Voxel(i).X / 4) + Math.Cos(grid.Voxel(i).Y / 5) + Math.Sin(grid.Voxel(i).Z / 3)
        );
        var objective = new ParzenObjective(ScanOf(T1), ScanOf(waves), null);
        var chart = new Chart(TransformModels.Affine, new(default, 65, 3));
        double Estimate(double[] step, double[] gradient)
        {
            var random = new RandomStream(4);
            return objective.Sample(chart.Move(new(NearPose), step), chart, new(), 0, ref random, gradient);
        }
        var analytic = new double[12];
        Estimate(new double[12], analytic);
        double[] Step(int parameter, double size) => [.. Enumerable.Range(0, 12).Select(i => i == parameter ? size : 0)];
        Assert.All(Enumerable.Range(0, 12), i =>
            Assert.Equal(
                (Estimate(Step(i, 0.02), new double[12]) - Estimate(Step(i, -0.02), new double[12])) / 0.04,
                analytic[i],
                0.02 * analytic.Max(Math.Abs)
            )
        );
    }

    [Fact]
    public void Parzen_widths_follow_the_spread_of_the_data()
    {
        var (estimate, random) = (new ParzenEstimate(), new RandomStream(1));
        for (int round = 0; round < 600; round++)
        {
            foreach (int i in Enumerable.Range(0, ParzenEstimate.Size).SelectMany(i => new[] { i, i + ParzenEstimate.B }))
                (estimate.U[i], estimate.V[i]) = ((float)(40 * random.Normal()), (float)(10 * random.Normal()));
            estimate.Evaluate(0.02f);
        }
        Assert.InRange(Math.Sqrt(estimate.Variances.UU / estimate.Variances.VV), 3, 5);
        Assert.InRange(Math.Sqrt(estimate.Variances.V), 3, 8);
    }

    [Theory]
    [InlineData("partial-volume", new[] { 192, 0, 64 })]
    [InlineData("linear", new[] { 0, 256, 0 })]
    [InlineData("nearest", new[] { 256, 0, 0 })]
    public void Only_trilinear_interpolation_invents_an_intensity(string interpolation, int[] expected)
    {
        Scan point = new(new(new(1, 1, 1, Affine.Identity), [0]), null),
            step = new(new(new(2, 1, 1, Affine.Identity), [0, 254]), null);
        var objective = new GridObjective(
            point,
            step,
            new(1, TransformModels.Rigid, FeatureCatalog.Intensity, 256, 8)
            {
                Interpolation = SearchOptions.Interpolations[interpolation],
            },
            new MutualInformation()
        );
        objective.Measure(new(Affine.Translation(new(0.25, 0, 0))));
        Assert.Equal(expected, new[] { 0, 1, 7 }.Select(bin => objective.Histogram.Counts[bin]));
    }

    [Fact]
    public void Brent_finds_a_peak_beside_a_forbidden_region() =>
        Assert.Equal(-7.3, Brent.Maximise(x => x < -9 ? double.NegativeInfinity : -Math.Abs(x + 7.3), -7.3, 1, 1e-4).At, 1e-3);

    [Theory]
    [InlineData("wells", null)]
    [InlineData("maes", null)]
    [InlineData("maes", 2.0)]
    public void A_preset_aligns_from_near(string preset, double? sampling)
    {
        var found = Register(
            T1,
            HeadPhantom.Misplaced(T2, NearPose),
            new SearchOptions { Sampling = sampling, Effort = Effort.Quick }.WithPreset(SearchOptions.Presets[preset])
        );
        Assert.InRange(Error(found.Pose.Affine, NearPose), 0, 1);
        Assert.Empty(found.Doubts);
    }

    [Theory]
    [InlineData("wells", 5)]
    [InlineData("maes", 1)]
    public void As_published_a_method_has_one_start_and_no_global_search(string preset, int levels)
    {
        var options = new SearchOptions { AsPublished = true }.WithPreset(SearchOptions.Presets[preset]);
        var near = Register(T1, HeadPhantom.Misplaced(T2, NearPose), options);
        Assert.InRange(Error(near.Pose.Affine, NearPose), 0, 2);
        Assert.Equal(Enumerable.Repeat(1, levels), near.History.Select(round => round.Candidates));

        // Matching the centroids would undo this shift at once.
        var away = Affine.Translation(new(400, 0, 0));
        var lost = Register(T1, HeadPhantom.Misplaced(T2, away), options);
        Assert.InRange(Error(lost.Pose.Affine, away), 100, double.MaxValue);
        Assert.NotEmpty(lost.Doubts);
    }

    [Fact]
    public void A_local_method_that_misses_says_so() =>
        Assert.Contains(
            Register(
                T1,
                HeadPhantom.Misplaced(T2, FarPose),
                new SearchOptions { Effort = Effort.Quick }.WithPreset(Preset.Wells)
            ).Doubts,
            doubt => doubt is MissedOptimum
        );

    [Fact]
    public void KLD_is_zero_on_its_prior_and_finite_on_empty_bins()
    {
        var histogram = new JointHistogram(8);
        histogram.Counts[0] = histogram.Counts[63] = 256;
        var prior = JointPrior.FromCounts(Array.ConvertAll(histogram.Counts, count => (double)count), 8, sigma: 0);
        Assert.Equal(0, new KullbackLeibler(prior).Value(histogram), 1e-12);
        Assert.Equal(2 * Math.Log(0.5), new LogLikelihood(prior).Value(histogram), 1e-3);
        histogram.Counts[7] = 256;
        Assert.InRange(new KullbackLeibler(prior).Value(histogram), -10, -1);
    }
}
