using MedReg.Core.Evaluation;
using MedReg.Core.Geometry;
using MedReg.Core.Kernels;
using MedReg.Core.Search;

namespace MedReg.Core.Points;

/// <summary>
/// Two unlabelled point sets. A level's samples are the most clusters that stand for each set, and its spacing is the
/// kernel's width in the moving world: alpha = 1 / (2 width^2).
/// </summary>
internal sealed record PointProblem(
    Vec3[] Fixed,
    Vec3[] Moving,
    int Dimensions,
    double Kappa,
    double FinalKappa,
    LevelPlan[] Levels,
    PoseLimits Limits,
    long Seed
) : Problem(Levels, Limits, Seed)
{
    public override PoseSpace NewSpace() => new(new(Fixed, 1, 0), new(Moving, 1, 0), Dimensions, Limits);

    public override ILandscape Prepare(IKernel kernel) => new Landscape(this);

    private sealed class Landscape(PointProblem problem) : ILandscape
    {
        private readonly Lazy<(Vec3[] Fixed, Vec3[] Moving, KdTree Tree)>[] levels =
        [
            .. problem.Levels.Select(plan => new Lazy<(Vec3[], Vec3[], KdTree)>(() =>
                KdTree.Clusters(problem.Moving, plan.Samples) is var moving
                    ? (KdTree.Clusters(problem.Fixed, plan.Samples), moving, new(moving))
                    : default
            )),
        ];

        public LevelPlan[] Levels => problem.Levels;

        public PoseSpace Space { get; } = problem.NewSpace();

        public IObjective NewObjective(int level, int thread)
        {
            var (fixedPoints, movingPoints, tree) = levels[level].Value;
            return new PointObjective(
                new(fixedPoints, movingPoints, tree),
                Levels[level].Spacing,
                problem,
                isFinal: level == Levels.Length - 1
            );
        }
    }
}
