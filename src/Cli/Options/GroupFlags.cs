using System.CommandLine;
using MedReg.Core.Methods;
using MedReg.Formats;
using MedReg.Pipelines.Inputs;
using MedReg.Pipelines.Requests;

namespace MedReg.Cli.Options;

/// <summary>What a series and a template have in common: the images, and how each is registered.</summary>
internal sealed class GroupFlags
{
    private readonly Argument<string[]> images;
    private readonly Option<string?> transform,
        channel;
    private readonly Option<double?> smoothness;
    private readonly ScopeFlags scope;

    public GroupFlags(Command command, string name, string description, string[] transforms, string transformHelp)
    {
        images = new(name) { Description = description, Arity = ArgumentArity.OneOrMore };
        command.Arguments.Add(images);
        transform = command.Choice("--transform", transforms, transformHelp);
        smoothness = SearchFlags.Smoothness(command);
        channel = ChoiceFlags.Channel(command);
        scope = new(command);
    }

    public string[] Typed(ParseResult parsed) => parsed.GetRequiredValue(images);

    public InputSource[] Images(ParseResult parsed) =>
        Array.ConvertAll(ImageListFile.Expand(Typed(parsed)), path => new InputSource(
            path,
            new() { Channel = parsed.GetValue(channel) }
        ));

    public SearchOptions Options(ParseResult parsed, SearchOptions defaults) =>
        (scope.Read(parsed) with { Transform = parsed.GetValue(transform), Smoothness = parsed.GetValue(smoothness) }).Over(
            defaults
        );

    public static Option<int?> Rounds(Command command) =>
        command.Flag<int?>(
            "--rounds",
            "N",
            $"For a template: how often it is averaged with the last kind of transform. Default: {TemplateRequest.DefaultRounds}."
        );
}
