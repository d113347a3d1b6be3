using MedReg.Core.Evaluation;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Kernels;
using MedReg.Core.Search;
using MedReg.Core.Transforms;

namespace MedReg.Core.Projection;

internal static class ProjectionSchedule
{
    /// <summary>One view cannot tell every pose apart, and a C-arm's readings are roughly right, so the search stays near them.</summary>
    public static readonly SearchOptions Defaults = new()
    {
        Feature = "intensity",
        MaxRotation = 25,
        MaxShift = 30,
    };

    /// <summary>The picture may have dark vessels or bright ones.</summary>
    public static (ProjectionProblem Problem, Schedule Schedule) For(
        Scan picture,
        Scan volume,
        CArm arm,
        SearchOptions options,
        Pose initial
    )
    {
        var values = picture.Intensity.Values;
        bool darkVessels =
            IntensityWindow.SortedSample(values.Length, i => values[i]) is var sample
            && sample[sample.Length / 2] > Volume.Top / 2;
        var bright = new Scan(
            new(
                picture.Grid with
                {
                    VoxelToWorld = Affine.Identity,
                },
                darkVessels ? Array.ConvertAll(values, value => (byte)(Volume.Top - value)) : values
            ),
            null
        );
        var problem = new ProjectionProblem(
            bright,
            volume,
            arm.Rays(),
            options.Metric,
            [],
            options.Limits(initial),
            options.Seed
        );
        if (!(problem.Footprint() > 0))
            throw new BadInputException("with this geometry the volume lies behind the source");

        double view = problem.Footprint() * Math.Sqrt(picture.Grid.Count);
        LevelPlan Level(int raysAcross) =>
            new(
                Math.Max(view / raysAcross, volume.Grid.FinestSpacing),
                SampleSet.Block,
                16,
                "intensity",
                "rigid",
                true,
                Optimizer: "powell"
            );
        LevelPlan[] levels = [Level(40), Level(80), Level(150)];
        int size = (int)Math.Ceiling(16 * Effort.All[options.Effort].Population);
        Round[] start =
            options.Optimizer == "genetic"
                ? [new(0, Keep: 6, Steps: 3, Immigrants: size, Shifts: 40), new(0, Keep: 4, Steps: 3, Children: size / 2)]
                : [new(0, Keep: 1, Steps: 8)];
        // The peak is a long ridge along the rays.
        var verdict = new VerdictPlan(start.Length, ProbeShift: 2 * levels[0].Spacing)
        {
            LeastSharpness = 0.45,
            SlopeReach = 2,
            Advice = "Check the geometry file, or try --effort thorough.",
        };
        return (
            problem with
            {
                Levels = levels,
            },
            new(levels, [.. start, new(1, Keep: 1, Steps: 5), new(2, Keep: 1, Steps: 4)], verdict)
        );
    }
}
