using MedReg.Core.Imaging;
using MedReg.Core.Kernels;
using MedReg.Core.Metrics;
using MedReg.Core.Search;

namespace MedReg.Core.Evaluation;

/// <summary>Two scans, to be compared by a histogram metric of their features.</summary>
internal sealed record ImageProblem(
    Scan Fixed,
    Scan Moving,
    string Metric,
    double? Radius,
    LevelPlan[] Levels,
    PoseLimits Limits,
    long Seed,
    JointPrior? Prior = null
) : Problem(Levels, Limits, Seed)
{
    public override PoseSpace NewSpace() => new(Fixed.Foreground.Body, Moving.Foreground.Body, Fixed.Grid.Dimensions, Limits);

    public override ILandscape Prepare(IKernel kernel) => new ImageLandscape(this, kernel);
}
