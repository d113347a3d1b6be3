using MedReg.Core.Imaging;
using MedReg.Core.Methods;
using MedReg.Core.Methods.Classic;
using MedReg.Core.Methods.Deformable;
using MedReg.Core.Methods.Images;
using MedReg.Core.Methods.Retina;
using MedReg.Core.Metrics;
using MedReg.Core.Optimisation;
using MedReg.Core.Transforms;

namespace MedReg.Pipelines.Jobs;

/// <summary>Chooses the method for a pair of images.</summary>
internal static class ImagePlanner
{
    /// <summary>Builds the plan. Under the retina preset, the scans come from <see cref="Fundus.Prepare"/>.</summary>
    public static RegistrationPlan For(
        Scan fixedScan,
        Scan movingScan,
        SearchOptions options,
        Pose initial,
        JointPrior? prior = null
    )
    {
        // A fundus has its own field of view, and the published methods use every voxel.
        if (options.Preset is null && !options.AsPublished && prior is null)
            (fixedScan, movingScan) = BlankBorder.LeaveOut(fixedScan, movingScan);
        return OfData(fixedScan, movingScan, options, initial, prior);
    }

    private static RegistrationPlan OfData(
        Scan fixedScan,
        Scan movingScan,
        SearchOptions options,
        Pose initial,
        JointPrior? prior
    )
    {
        RegistrationPlan Searched()
        {
            var global =
                options.Preset == Preset.Retina ? RetinaPlan.For(fixedScan, movingScan, options, initial)
                : PartPlan.Suits(fixedScan, movingScan, options) && !ClassicPlan.IsWanted(options)
                    ? PartPlan.For(fixedScan, movingScan, options, initial)
                : ImagePlan.For(fixedScan, movingScan, options, initial);
            return ClassicPlan.IsWanted(options) ? ClassicPlan.Extend(global, options, prior) : global;
        }
        var linear = options.AsPublished ? PublishedPlan.For(fixedScan, movingScan, options, initial, prior) : Searched();
        if (!options.Deformable)
            return linear;
        // The rigid search runs without workers and only has to find the same optimum again, so its effort is capped.
        var effort = options.Effort == Effort.Thorough ? Effort.Normal : options.Effort;
        RegistrationPlan Rigid() =>
            OfData(fixedScan, movingScan, options.WithTransform("rigid") with { Effort = effort }, initial, prior);
        var field = new DeformableStage(fixedScan, movingScan, FieldOptions.Of(options), Rigid);
        return linear with { Stages = [.. linear.Stages, new FieldPoseStage(fixedScan, movingScan), field] };
    }
}
