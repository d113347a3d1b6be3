using CsCheck;
using MedReg.Core.Geometry;
using MedReg.Core.Methods.Points;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;
using MedReg.Tests.Support;

namespace MedReg.Tests.Core;

public class PointTests
{
    /// <summary>A closed curve without symmetry.</summary>
    internal static Vec3[] Curve(int count, int dimensions) =>
        [
            .. Enumerable
                .Range(0, count)
                .Select(i => 2 * Math.PI * i / count)
                .Select(t =>
                    new Vec3(1.4 * Math.Cos(t), Math.Sin(t), dimensions == 3 ? 0.6 * Math.Sin(2 * t + 1) : 0)
                    * (1 + 0.35 * Math.Sin(3 * t) + 0.25 * Math.Cos(2 * t + 0.7) + 0.15 * Math.Sin(5 * t + 2))
                ),
        ];

    [Fact]
    public void The_tree_finds_what_a_full_search_finds() => Gen.ULong.ForAll(30, seed =>
        {
            var random = new RandomStream(seed);
            Vec3[] points =
            [
                .. Enumerable.Range(0, 1 + random.Below(300)).Select(_ => random.InBall(3) with { Z = random.Below(2) }),
            ];
            var (tree, centre, found) = (new KdTree(points), random.InBall(3), new List<int>());
            tree.Within(centre, 0.5, found, int.MaxValue);
            Assert.Equal(Enumerable.Range(0, points.Length).Where(i => (points[i] - centre).Length <= 0.5), found.Order());
            Assert.Equal(points.Min(point => (point - centre).Length), tree.Nearest(centre).Distance);
        });

    [Fact]
    public void The_update_is_equation_13()
    {
        const double Kappa = 0.7,
            Alpha = 0.5 / (3 * 3);
        Vec3[] x = Curve(5, 2),
            y = Curve(4, 2);
        var table = new PairTable(x, y, new(y));
        new InformationUpdate().Weigh(table, Affine.Identity, 3, Kappa, fresh: true);
        double Kernel(int i, int j) => Math.Exp(-Alpha * (x[i] - y[j]).Dot(x[i] - y[j]));
        double Next(int i, int j) =>
            Math.Pow(
                Kernel(i, j) / (Enumerable.Range(0, 5).Sum(k => Kernel(k, j)) * Enumerable.Range(0, 4).Sum(k => Kernel(i, k))),
                Kappa
            ) * Kernel(i, j);
        for (int k = 0; k < 20; k++)
            Assert.Equal(Next(k / 4, table.Partners[k]) / Next(0, table.Partners[0]), table.Weights[k] / table.Weights[0], 1e-4);
    }

    [Theory]
    [InlineData("mi", "rigid", 2, 1)]
    [InlineData("mi", "rigid", 3, 1e-6)]
    [InlineData("mi", "similarity", 2, 1e6)]
    [InlineData("mi", "similarity", 3, 1)]
    [InlineData("mi", "affine", 2, 1)]
    [InlineData("mi", "affine", 3, 1)]
    [InlineData("softassign", "similarity", 2, 1)]
    [InlineData("icp", "rigid", 3, 1)]
    public void Any_pose_is_recovered_in_any_unit(string method, string model, int dimensions, double unit)
    {
        var random = new RandomStream(5);
        var shape = Array.ConvertAll(Curve(120, dimensions), point => point * unit);
        var stretch =
            model == "rigid" ? Affine.Identity : Affine.Scaling(40, model == "affine" ? 46 : 40, dimensions == 2 ? 1 : 40);
        var truth = (Rotations.About(dimensions == 2 ? Vec3.Axis(2) : new(1, 2, 3), 2.5) * stretch) with
        {
            Shift = random.InBall(dimensions) * (500 * unit),
        };
        Vec3[] moving =
        [
            .. shape
                .Where((_, i) => i % 10 != 3)
                .Concat(Enumerable.Range(0, 10).Select(_ => random.InBall(dimensions) * (2 * unit)))
                .Select(truth.Apply),
        ];

        var found = PointPlan
            .For(shape, moving, dimensions, new() { Transform = TransformModels.All[model] }, new(MatchOptions.Methods[method]))
            .RunHere(2);

        Assert.InRange(Extent.Of(shape).Distance(found.Pose.Affine, truth) / Extent.Of(moving).Radius, 0, 0.005);
        Assert.Empty(found.Doubts);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void Unrelated_sets_are_doubtful(int dimensions)
    {
        var random = new RandomStream(1);
        Vec3[] Cloud() => [.. Enumerable.Range(0, 150).Select(_ => random.InBall(dimensions))];
        Assert.NotEmpty(PointPlan.For(Cloud(), Cloud(), dimensions, new(), new()).RunHere(2).Doubts);
    }
}
