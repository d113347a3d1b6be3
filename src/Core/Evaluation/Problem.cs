using MedReg.Core.Kernels;
using MedReg.Core.Search;

namespace MedReg.Core.Evaluation;

/// <summary>Everything that a worker needs to know to score poses. Plain data, so that it can be sent.</summary>
internal abstract record Problem(LevelPlan[] Levels, PoseLimits Limits, long Seed)
{
    public abstract PoseSpace NewSpace();

    public abstract ILandscape Prepare(IKernel kernel);
}

/// <summary>A problem made ready: pyramids and samples, built when first used and shared by all threads.</summary>
internal interface ILandscape
{
    LevelPlan[] Levels { get; }

    PoseSpace Space { get; }

    /// <summary>An objective with scratch memory of its own, for the thread numbered <paramref name="thread"/>.</summary>
    IObjective NewObjective(int level, int thread);
}

/// <summary>One rung of the multi-scale schedule.</summary>
/// <param name="Spacing">The resolution, in world units.</param>
/// <param name="Samples">Samples in each share.</param>
/// <param name="Bins">Histogram bins along each image's axis.</param>
/// <param name="Feature">A name in <see cref="FeatureCatalog"/>.</param>
/// <param name="Model">A name in <see cref="ModelCatalog"/>.</param>
/// <param name="SamplesFixed">Whether the samples lie in the fixed image and the moving one is interpolated, or the reverse.</param>
/// <param name="Regions">How many compact regions of each share get a histogram of their own.</param>
/// <param name="Shares">How many parts one evaluation is split into. Whole climbs use the first alone.</param>
/// <param name="Optimizer">A name in <see cref="OptimizerCatalog.Local"/>.</param>
/// <param name="InsideOnly">Whether to sample the body alone, without its surroundings.</param>
internal sealed record LevelPlan(
    double Spacing,
    int Samples,
    int Bins,
    string Feature,
    string Model,
    bool SamplesFixed,
    int Regions = 1,
    int Shares = 1,
    string Optimizer = "newton",
    bool InsideOnly = false
)
{
    public const string Kernel = "kernel";

    /// <summary>How the joint distribution is estimated: by the vector kernel, one of <see cref="GridObjective.Interpolations"/>, or <see cref="ParzenObjective.Name"/>.</summary>
    public string Estimator { get; init; } = Kernel;

    /// <summary>A grid histogram's step in voxels; 0 for the finest whole step that <see cref="Samples"/> allows.</summary>
    public double Sampling { get; init; }

    /// <summary>Whether samples outside the overlap count, as background.</summary>
    public bool Fill { get; init; }
}
