using System.Globalization;
using MedReg.Core.Geometry;
using MedReg.Core.Search;
using MedReg.Formats.Images;

namespace MedReg.Master.Runs;

/// <summary>One registration as a user asks for it: files and options.</summary>
internal sealed record RegisterRequest(string Fixed, string Moving, SearchOptions Options)
{
    public string? FixedMask { get; init; }

    public string? MovingMask { get; init; }

    public string? Prior { get; init; }

    public string? Initial { get; init; }

    /// <summary>Whose convention <see cref="Initial"/> follows, if it is a bare matrix.</summary>
    public string? InitialFormat { get; init; }

    public ImageChoice FixedChoice { get; init; } = new() { FlagPrefix = "--fixed-" };

    public ImageChoice MovingChoice { get; init; } = new() { FlagPrefix = "--moving-" };

    /// <summary>Leaves out the resampled image and the report.</summary>
    public bool OnlyTransform { get; init; }

    /// <summary>Adds a small picture for pages that show many results.</summary>
    public bool Thumbnail { get; init; }

    /// <summary>In place of <see cref="Initial"/>, when a client has read that file.</summary>
    public Affine? InitialPose { get; init; }

    /// <summary>What users call the files, where that is not their path here.</summary>
    public (string Path, string Name)[] ShownNames { get; init; } = [];

    public string Shown(string text) => ShownNames.Aggregate(text, (shown, file) => shown.Replace(file.Path, file.Name));

    /// <summary>The command line that gives the same result.</summary>
    public string[] Command()
    {
        List<string> words = ["medreg", "register", Fixed, Moving, "-o", "result"];
        void Add(string flag, object? value)
        {
            if (value is not null)
                words.AddRange([flag, Convert.ToString(value, CultureInfo.InvariantCulture)!]);
        }
        Add("--preset", Options.Preset);
        Add("--transform", Options.Transform);
        Add("--feature", Options.Feature);
        Add("--radius", Options.Radius);
        Add("--metric", Options.Metric);
        Add("--optimizer", Options.Optimizer);
        Add("--interpolation", Options.Interpolation);
        Add("--sampling", Options.Sampling);
        Add("--prior", Prior);
        Add("--effort", Options.Effort);
        Add("--seed", Options.Seed);
        Add("--max-rotation", Options.MaxRotation);
        Add("--max-shift", Options.MaxShift);
        Add("--fixed-mask", FixedMask);
        Add("--moving-mask", MovingMask);
        Add("--initial", InitialPose is null ? Initial : "YOUR-INITIAL-FILE");
        Add("--initial-format", InitialFormat);
        Add("--channel", FixedChoice.Channel);
        foreach (var choice in (ImageChoice[])[FixedChoice, MovingChoice])
        {
            Add(choice.FlagPrefix + "volume", choice.Volume);
            Add(choice.FlagPrefix + "series", choice.Series);
        }
        if (Options.AllowReflection)
            words.Add("--allow-reflection");
        return [.. words.Select(Shown)];
    }
}
