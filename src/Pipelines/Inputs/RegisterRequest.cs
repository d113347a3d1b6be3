using System.Globalization;
using MedReg.Core.Geometry;
using MedReg.Core.Methods;
using MedReg.Formats.Stored;

namespace MedReg.Pipelines.Inputs;

/// <summary>One registration as a user asks for it: images and options.</summary>
internal sealed record RegisterRequest(ImageSource Fixed, ImageSource Moving, SearchOptions Options)
{
    public const string FixedPrefix = "--fixed-",
        MovingPrefix = "--moving-";

    public RegisterRequest(string fixedPath, string movingPath)
        : this(new(fixedPath, new() { FlagPrefix = FixedPrefix }), new(movingPath, new() { FlagPrefix = MovingPrefix }), new())
    { }

    public ImageSource? FixedMask { get; init; }

    public ImageSource? MovingMask { get; init; }

    public string? Prior { get; init; }

    public string? Initial { get; init; }

    /// <summary>Whose convention <see cref="Initial"/> follows, if it is a bare matrix.</summary>
    public string? InitialFormat { get; init; }

    /// <summary>In place of <see cref="Initial"/>, when the caller has the matrix.</summary>
    public Affine? InitialPose { get; init; }

    /// <summary>Leaves out the resampled image and the report.</summary>
    public bool OnlyTransform { get; init; }

    /// <summary>Adds a small picture for pages that show many results.</summary>
    public bool Thumbnail { get; init; }

    /// <summary>What users call the files, where that is not their path here.</summary>
    public (string Path, string Name)[] ShownNames { get; init; } = [];

    public string Shown(string text) => ShownNames.Aggregate(text, (shown, file) => shown.Replace(file.Path, file.Name));

    /// <summary>The command line that gives the same result.</summary>
    public string[] Command()
    {
        List<string> words = ["medreg", "register", Fixed.Path, Moving.Path, "-o", "result"];
        void Add(string flag, object? value)
        {
            if (value is not null)
                words.AddRange([flag, Convert.ToString(value, CultureInfo.InvariantCulture)!]);
        }
        var named = OptionsRecord.Of(Options);
        Add("--preset", named.Preset);
        Add("--transform", named.Transform);
        Add("--feature", named.Feature);
        Add("--radius", named.Radius);
        Add("--metric", named.Metric);
        Add("--optimizer", named.Optimizer);
        Add("--interpolation", named.Interpolation);
        Add("--sampling", named.Sampling);
        Add("--prior", Prior);
        Add("--effort", named.Effort);
        Add("--seed", named.Seed);
        Add("--max-rotation", named.MaxRotation);
        Add("--max-shift", named.MaxShift);
        Add("--fixed-mask", FixedMask?.Path);
        Add("--moving-mask", MovingMask?.Path);
        Add("--initial", InitialPose is null ? Initial : "YOUR-INITIAL-FILE");
        Add("--initial-format", InitialFormat);
        Add("--channel", Fixed.Choice.Channel);
        Add(FixedPrefix + "volume", Fixed.Choice.Volume);
        Add(FixedPrefix + "series", Fixed.Choice.Series);
        Add(MovingPrefix + "volume", Moving.Choice.Volume);
        Add(MovingPrefix + "series", Moving.Choice.Series);
        if (Options.AllowReflection)
            words.Add("--allow-reflection");
        return [.. words.Select(Shown)];
    }
}
