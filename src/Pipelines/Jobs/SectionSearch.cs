using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Methods;
using MedReg.Core.Methods.Deformable;
using MedReg.Core.Methods.Images;
using MedReg.Core.Methods.Sections;
using MedReg.Core.Metrics;
using MedReg.Core.Transforms;
using MedReg.Core.Verdict;
using MedReg.Formats.Stored;
using MedReg.Pipelines.Inputs;

namespace MedReg.Pipelines.Jobs;

/// <summary>
/// Plans the search for a section in a volume. The search always maps the section to the volume, and a section without a pixel
/// size is first scaled to about the volume's size. <see cref="InSectionWorld"/> undoes that scaling.
/// </summary>
internal sealed class SectionSearch
{
    /// <summary>The greatest rotation between a section and the cut that was made for it, in degrees.</summary>
    private const double RotationFromCut = 20;

    /// <summary>The searched section's lengths, divided by the section's own.</summary>
    private readonly double scale = 1;

    public SectionSearch(RegistrationInputs inputs, SearchOptions options, SectionPlace? place = null)
    {
        Check(options);
        var (section, volume) = inputs.SectionAndVolume!.Value;
        IsScaleUnknown = section.Record.Space == InputRecord.Pixels;
        var initial = SectionModel.Completed(section == inputs.Fixed ? inputs.Initial.Affine : inputs.Initial.Affine.Inverse());
        var scan = section.Scan;
        if (options.AllowReflection)
            Warnings.Add("--allow-reflection has no effect on a section, which is searched from both sides anyway");
        Options = options with { AllowReflection = false };
        if (IsScaleUnknown)
        {
            scale = place?.Slab?.Scale ?? (inputs.IsInitialGiven ? initial.Z.Length : PartPlan.GuessedScale(scan, volume.Scan));
            scan = Scaled(scan, scale);
            if (inputs.IsInitialGiven)
                initial *= Affine.Scaling(1 / scale, dimensions: 3);
            if (!options.Transform.Scales)
            {
                Options = Options with { Transform = TransformModels.Similarity };
                Warnings.Add(
                    $"{section.Record.Path} has no pixel size, so the transform is a similarity and not rigid; "
                        + $"--{(section == inputs.Fixed ? "fixed" : "moving")}-spacing gives it one"
                );
            }
        }
        Plan = PartPlan.For(scan, volume.Scan, Options, new(initial), IsScaleUnknown);
        if (place is { Slab: { } slab })
        {
            var start = place.Start is { } known ? known * Affine.Scaling(1 / scale, dimensions: 3) : (Affine?)null;
            Plan = SlabPlan.Confined(Plan, slab with { Scale = slab.Scale / scale }, start);
        }
        if (!options.Deformable)
            return;
        var prepared = ((ImageProblem)Plan.Problem).Fixed;
        var rigid = new SearchOptions { Seed = options.Seed, MaxRotation = RotationFromCut };
        var field = new SectionFieldStage(prepared, volume.Scan, FieldOptions.Of(options), cut =>
            ImagePlan.For(prepared, cut, rigid, Pose.Identity)
        );
        Plan = Plan with { Stages = [.. Plan.Stages, field] };
    }

    public RegistrationPlan Plan { get; }

    /// <summary>The options that the search uses.</summary>
    public SearchOptions Options { get; }

    public bool IsScaleUnknown { get; }

    public List<string> Warnings { get; } = [];

    /// <summary>The plan's result, as a map from the section's own world to the volume's.</summary>
    public Alignment InSectionWorld(Alignment found)
    {
        Pose Own(Pose pose) => new(SectionModel.Completed(pose.Affine * Affine.Scaling(scale, dimensions: 3)));
        var pose = Own(found.Pose);
        var deformation = found.Deformation is { } searched ? Unscaled(searched) with { Pose = pose.Affine } : null;
        return found with
        {
            Pose = pose,
            Transform = deformation?.Transform ?? pose,
            Deformation = deformation,
            Rivals = [.. found.Rivals.Select(rival => rival with { Pose = Own(rival.Pose) })],
            FarFromInitial = null,
        };
    }

    private static void Check(SearchOptions options)
    {
        string? refused =
            options.Preset is { } preset ? $"--preset {SearchOptions.Presets.NameOf(preset)}"
            : options.Transform == TransformModels.Quadratic || !options.Transform.Rotates
                ? $"--transform {options.TransformName}"
            : options.Metric.NeedsPrior() ? $"--metric {MetricCatalog.All.NameOf(options.Metric)}"
            : options.Optimizer != OptimizerKind.Genetic ? $"--optimizer {SearchOptions.Optimizers.NameOf(options.Optimizer)}"
            : options.Interpolation is not null ? "--interpolation"
            : options.Sampling is not null ? "--sampling"
            : null;
        if (refused is not null)
            throw new BadInputException($"{refused} cannot place a 2-D section in a 3-D volume; leave it out");
    }

    private static Grid Scaled(Grid grid, double factor) =>
        grid with
        {
            VoxelToWorld = Affine.Scaling(factor, dimensions: 2) * grid.VoxelToWorld,
        };

    private static Scan Scaled(Scan scan, double factor)
    {
        var grid = Scaled(scan.Grid, factor);
        return new(scan.Intensity with { Grid = grid }, scan.Valid is { } valid ? valid with { Grid = grid } : null);
    }

    private FoundField Unscaled(FoundField found)
    {
        var (field, _, fit) = found;
        float[][] components = Array.ConvertAll(field.Components, values => Array.ConvertAll(values, u => (float)(u / scale)));
        var quality = fit.Quality with
        {
            MeanShift = fit.Quality.MeanShift / scale,
            GreatestShift = fit.Quality.GreatestShift / scale,
        };
        return found with { Field = new(Scaled(field.Grid, 1 / scale), components), Fit = fit with { Quality = quality } };
    }
}
