using MedReg.Core.Kernels;
using MedReg.Core.Transforms;

namespace MedReg.Core.Evaluation;

/// <summary>Everything that a worker needs to know to score poses. Plain data, so that it can be sent.</summary>
internal abstract record Problem(PoseLimits Limits, long Seed)
{
    /// <summary>Work and stages refer to a level by its place here.</summary>
    public abstract IReadOnlyList<Level> AllLevels { get; }

    public abstract PoseSpace NewSpace();

    /// <summary>Null unless some levels can do with much less data.</summary>
    public virtual CoarseProblem? Coarsened() => null;

    /// <summary>
    /// One source for each level. Its pyramid level and samples are built when first used, and serve all threads.
    /// </summary>
    public abstract LocalSearchSource[] Prepare(IKernel kernel);
}

/// <summary>A problem with less data, which gives the same bits at the levels that it <paramref name="Serves"/>.</summary>
internal sealed record CoarseProblem(Problem Problem, bool[] Serves)
{
    public bool CanDo(IReadOnlyList<Work> batch) => batch.All(work => work.Levels.All(level => Serves[level]));
}

/// <summary>Makes a level's objective and optimiser, with scratch memory for the thread of that number.</summary>
internal delegate ILocalSearch LocalSearchSource(int thread);

/// <summary>A compact half of a level's samples.</summary>
internal enum SampleHalf
{
    Both,
    First,
    Second,
}

/// <summary>One scale of a problem. Each method adds its own settings in a type of its own.</summary>
/// <param name="Spacing">The resolution, in world units.</param>
/// <param name="Model">The transforms that climbs move through.</param>
internal abstract record Level(double Spacing, ITransformModel Model)
{
    /// <summary>As a fraction of the spacing. A finer precision costs more steps.</summary>
    private const double Precision = 0.03;

    /// <summary>Into how many parts one evaluation can be split, for different workers.</summary>
    public int Partitions { get; init; } = 1;

    /// <summary>The step length, in world units, below which a climb has arrived.</summary>
    public virtual double Tolerance => Precision * Spacing;
}
