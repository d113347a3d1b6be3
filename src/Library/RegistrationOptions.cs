using MedReg.Formats.Stored;
using MedReg.Formats.Transforms;
using MedReg.Pipelines.Jobs;
using MedReg.Pipelines.Options;
using MedReg.Pipelines.Requests;

namespace MedReg;

/// <summary>The choices of <c>medreg register</c>, with the same names and defaults.</summary>
public sealed record RegistrationOptions
{
    private static readonly OptionsRecord Defaults = OptionsRecord.Of(new());

    /// <summary>wells, maes or retina: a method's own defaults, which the other choices override.</summary>
    public string? Preset { get; init; }

    /// <summary>translation, rigid, similarity, scaled, affine, deformable, or in 2-D quadratic.</summary>
    public string Transform
    {
        get =>
            GivenTransform
            ?? new GivenOptions { Preset = Preset }
                .Over(new())
                .TransformName;
        init => GivenTransform = value;
    }

    /// <summary>For a deformable transform: above 1 is stiffer and below 1 is freer, from 0.2 to 10. Null is 1.</summary>
    public double? Smoothness { get; init; }

    /// <summary>What is compared, such as auto, intensity or gradient.</summary>
    public string Feature { get; init; } = Defaults.Feature;

    /// <summary>The reach of the edgeness and neighbours features, in world units; null suits each level.</summary>
    public double? Radius { get; init; }

    /// <summary>mi or nmi, or with a <see cref="PriorFile"/> kld or ml.</summary>
    public string Metric { get; init; } = Defaults.Metric;

    /// <summary>A file from <c>medreg learn</c>.</summary>
    public string? PriorFile { get; init; }

    /// <summary>genetic, powell or stochastic; null for the preset's, or else genetic.</summary>
    public string? Optimizer { get; init; }

    /// <summary>nearest, linear or partial-volume, to finish on Maes et al.'s grid histogram.</summary>
    public string? Interpolation { get; init; }

    /// <summary>That histogram's step in voxels.</summary>
    public double? Sampling { get; init; }

    /// <summary>quick, normal or thorough.</summary>
    public string Effort { get; init; } = Defaults.Effort;

    /// <summary>The fixed image counts only where this is above zero. It may lie on any grid.</summary>
    public MedicalImage? FixedMask { get; init; }

    /// <summary>The same for the moving image.</summary>
    public MedicalImage? MovingMask { get; init; }

    /// <summary>A starting pose, in the form of <see cref="Registration.FixedToMoving"/>; null for the headers' pose.</summary>
    public double[][]? Initial { get; init; }

    /// <summary>Or a file that holds one, from medreg, ITK, ANTs, elastix, FSL, NiftyReg or MRtrix.</summary>
    public string? InitialFile { get; init; }

    /// <summary>fsl, niftyreg or mrtrix: whose that file is, if it is a bare matrix.</summary>
    public string? InitialFormat { get; init; }

    /// <summary>How many degrees the result may turn from the starting pose; null allows all.</summary>
    public double? MaxRotation { get; init; }

    /// <summary>How far it may shift from there, in world units; null allows all.</summary>
    public double? MaxShift { get; init; }

    /// <summary>Whether to search mirror images too.</summary>
    public bool AllowReflection { get; init; }

    /// <summary>Whether a classic method runs alone and from one start, as in its paper.</summary>
    public bool AsPublished { get; init; }

    /// <summary>The same inputs, options and seed give the same bits.</summary>
    public long Seed { get; init; } = Defaults.Seed;

    /// <summary>How many threads to use. It never changes the result.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>Is told the fraction done, from 0 to 1, on the calling thread.</summary>
    public IProgress<double>? Progress { get; init; }

    private string? GivenTransform { get; init; }

    internal RegisterJob ToJob(MedicalImage fixedImage, MedicalImage movingImage)
    {
        if (Initial is not null && InitialFile is not null)
            throw new BadInputException($"give {nameof(Initial)} or {nameof(InitialFile)}, not both");
        if (InitialFormat is not null && !TransformFile.BareFormats.Contains(InitialFormat))
            throw new BadInputException($"{nameof(InitialFormat)} must be one of {string.Join(", ", TransformFile.BareFormats)}");
        var given = new GivenOptions
        {
            Preset = Preset,
            Transform = GivenTransform,
            Smoothness = Smoothness,
            Feature = Feature,
            Radius = Radius,
            Metric = Metric,
            Optimizer = Optimizer,
            Interpolation = Interpolation,
            Sampling = Sampling,
            Effort = Effort,
            MaxRotation = MaxRotation,
            MaxShift = MaxShift,
            AllowReflection = AllowReflection,
            AsPublished = AsPublished,
            Seed = Seed,
        };
        var request = new RegisterRequest(fixedImage.ToSource(), movingImage.ToSource(), given.Over(new()))
        {
            FixedMask = FixedMask?.ToSource(),
            MovingMask = MovingMask?.ToSource(),
            Prior = PriorFile is null ? null : new(PriorFile),
            Initial = new(InitialFile, InitialFormat)
            {
                Map = Initial is null ? null : Matrices.ToAffine(Initial, fixedImage.Image.Grid.Dimensions, nameof(Initial)),
            },
        };
        return new(Initial is null && InitialFile is null ? request with { Initial = null } : request, Folder: null);
    }
}
