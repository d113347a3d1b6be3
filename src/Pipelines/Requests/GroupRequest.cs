using MedReg.Core.Methods;
using MedReg.Core.Numerics;
using MedReg.Formats.Stored;
using MedReg.Pipelines.Inputs;
using MedReg.Pipelines.Options;
using MedReg.Pipelines.Results;

namespace MedReg.Pipelines.Requests;

/// <summary>Many images that are brought into one space.</summary>
internal abstract record GroupRequest(InputSource[] Images, SearchOptions Options) : JobRequest(Options)
{
    public const int MaxImages = 20_000;

    /// <summary>What was typed for the images, which may be a file that lists them.</summary>
    public string[] Lists { get; init; } = [];

    public override bool IsLong => true;
    public override bool HasParts => true;

    /// <summary>The command line, with the names that the user knows.</summary>
    public string[] ShownCommand() => WithInputs((source, _) => source with { Path = source.Name }).Command();

    /// <summary>
    /// Tells this job from any other. It reads every input, but for those whose hashes are <paramref name="known"/>.
    /// </summary>
    public string Fingerprint(IReadOnlyList<InputRecord>? known = null)
    {
        string HashOf((InputSource Source, InputRole Role) input, int i) =>
            i < known?.Count
                ? known[i].Sha256
                : input.Source.Sha256(input.Role == InputRole.Gradients ? null : input.Source.Open(input.Source.Choice.Channel));
        string[] words = (WithInputs((source, _) => source with { Path = "" }) with { Invocation = null }).Command();
        return Fingerprints.Of(string.Join('\n', [.. words, .. Inputs().Select(HashOf)]));
    }

    protected override bool IsAnsweredBy(StoredOutputs stored) => stored.Group?.Fingerprint == Fingerprint();

    protected void Check(string kind, string[] transforms, int leastImages)
    {
        OptionRules.Check(Options);
        if (Images.Length < leastImages || Images.Length > MaxImages)
            throw new BadInputException($"{kind} takes from {leastImages} to {MaxImages} images");
        var plain = new SearchOptions().WithTransform(Options.TransformName) with
        {
            Smoothness = Options.Smoothness,
            Effort = Options.Effort,
            Seed = Options.Seed,
            MaxRotation = Options.MaxRotation,
            MaxShift = Options.MaxShift,
        };
        if (!transforms.Contains(Options.TransformName) || Options != plain)
            throw new BadInputException(
                $"{kind} takes the transform {string.Join(", ", transforms)}, and of the other options only the smoothness, "
                    + "effort, seed and limits"
            );
    }

    protected CommandWords Words(string kind)
    {
        var named = OptionsRecord.Of(Options);
        return new CommandWords(kind, Images)
            .Add("--transform", named.Transform)
            .Add("--smoothness", named.Smoothness)
            .Add("--channel", Images[0].Choice.Channel)
            .AddScope(named);
    }
}
