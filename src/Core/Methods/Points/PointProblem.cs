using MedReg.Core.Evaluation;
using MedReg.Core.Geometry;
using MedReg.Core.Kernels;
using MedReg.Core.Optimisation;
using MedReg.Core.Transforms;

namespace MedReg.Core.Methods.Points;

internal enum PointMethod
{
    MutualInformation,
    Softassign,
    ClosestPoints,
}

/// <summary>One scale of a <see cref="PointProblem"/>.</summary>
/// <param name="Spacing">The kernel's width in the moving world: alpha = 1 / (2 width^2).</param>
/// <param name="Model">The transforms that are fitted.</param>
/// <param name="Clusters">The most points that stand for each set.</param>
/// <param name="Method">How pairs are weighed.</param>
internal sealed record PointLevel(double Spacing, ITransformModel Model, int Clusters, PointMethod Method)
    : Level(Spacing, Model);

/// <summary>Two unlabelled point sets.</summary>
internal sealed record PointProblem(
    Vec3[] Fixed,
    Vec3[] Moving,
    int Dimensions,
    double Kappa,
    double FinalKappa,
    PointLevel[] Levels,
    PoseLimits Limits,
    long Seed
) : Problem(Limits, Seed)
{
    public override IReadOnlyList<Level> AllLevels => Levels;

    public override PoseSpace NewSpace() =>
        new(new(Fixed, Size: 1, LeastRadius: 0), new(Moving, Size: 1, LeastRadius: 0), Dimensions, Limits);

    public override LocalSearchSource[] Prepare(IKernel kernel) =>
        [.. Levels.Select((level, i) => Prepare(level, isFinal: i == Levels.Length - 1))];

    private LocalSearchSource Prepare(PointLevel level, bool isFinal)
    {
        var fixedPoints = new Lazy<Vec3[]>(() => KdTree.Clusters(Fixed, level.Clusters));
        var movingPoints = new Lazy<Vec3[]>(() => KdTree.Clusters(Moving, level.Clusters));
        var tree = new Lazy<KdTree>(() => new(movingPoints.Value));
        return _ =>
        {
            var table = new PairTable(fixedPoints.Value, movingPoints.Value, tree.Value);
            return new LocalSearch<PointObjective>(new(table, level.Spacing, this, isFinal), new Alternation(level.Method));
        };
    }
}
