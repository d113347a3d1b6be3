using System.CommandLine;
using System.CommandLine.Invocation;
using System.CommandLine.Parsing;
using MedReg.Pipelines.Options;
using MedReg.Pipelines.Requests;

namespace MedReg.Cli.Options;

/// <summary>Short ways to declare arguments and options on a command.</summary>
internal static class Flags
{
    public static Argument<string> Positional(this Command command, string name, string description)
    {
        var argument = new Argument<string>(name) { Description = description };
        command.Arguments.Add(argument);
        return argument;
    }

    /// <summary>Declares a job's positional inputs, and returns the function that reads their paths.</summary>
    public static Func<ParseResult, string[]> Inputs(this Command command, JobKind kind)
    {
        Func<ParseResult, string[]> Declare(JobInput input)
        {
            if (!input.IsMany && command.Positional(input.Name, input.Help) is var one)
                return parsed => [parsed.GetRequiredValue(one)];
            var many = new Argument<string[]>(input.Name) { Description = input.Help, Arity = ArgumentArity.OneOrMore };
            command.Arguments.Add(many);
            return parsed => parsed.GetRequiredValue(many);
        }
        var readers = Array.ConvertAll(kind.Inputs, Declare);
        return parsed => [.. readers.SelectMany(read => read(parsed))];
    }

    public static bool Has(this ParseResult parsed, Option flag) => parsed.GetResult(flag) is { Implicit: false };

    /// <summary>Warns of each of the named flags that was given. <paramref name="when"/> completes "has no effect".</summary>
    public static void WarnUnused(this ParseResult parsed, string when, params string[] names) =>
        Logs.Warn(
            parsed
                .CommandResult.Command.Options.Where(flag => names.Contains(flag.Name) && parsed.Has(flag))
                .Select(flag => $"{flag.Name} has no effect {when}")
        );

    /// <summary>Throws on an unknown option or a bad value, in the words of <paramref name="explain"/>.</summary>
    public static ParseResult Checked(this ParseResult parsed, Func<string, string> explain)
    {
        if (parsed.Action is not (null or ParseErrorAction))
            return parsed;
        // The parser takes an unknown option for an argument.
        var values = parsed.CommandResult.Children.OfType<OptionResult>().SelectMany(flag => flag.Tokens).ToList();
        var unknown = parsed
            .Tokens.TakeWhile(token => token.Value != "--")
            .Where(token => token.Type == TokenType.Argument && !values.Exists(value => ReferenceEquals(value, token)))
            .FirstOrDefault(token =>
                token.Value is ['-', '-' or (>= 'a' and <= 'z') or (>= 'A' and <= 'Z'), ..] && !Path.Exists(token.Value)
            );
        string? problem = unknown is null
            ? parsed.Errors.ElementAtOrDefault(0)?.Message.ReplaceLineEndings(" ").Replace("\t", "")
            : $"unknown option '{unknown.Value.Split('=')[0]}'.";
        return problem is null ? parsed : throw new BadInputException(explain(problem));
    }

    public static Option<T> Flag<T>(
        this Command command,
        string name,
        string? valueName,
        string description,
        OptionGroup group = OptionGroup.Common
    )
    {
        var option = new GroupedOption<T>(name, group) { Description = description, HelpName = valueName };
        command.Options.Add(option);
        return option;
    }

    public static Option<bool> Switch(
        this Command command,
        string name,
        string description,
        OptionGroup group = OptionGroup.Common
    ) => command.Flag<bool>(name, null, description, group);

    public static Option<bool> Strict(this Command command) =>
        command.Switch("--strict", "Exit with 3 if a verdict is doubtful.");

    public static Option<string?> Choice(
        this Command command,
        string name,
        string[] choices,
        string description,
        OptionGroup group = OptionGroup.Common
    ) =>
        command
            .Flag<string?>(name, "NAME", $"{description} One of: {string.Join(", ", choices)}.", group)
            .AcceptOnlyFromAmong(choices);

    public static Option<string> Output(this Command command, string valueName, string description, bool required = true)
    {
        var option = new Option<string>("--output", "-o")
        {
            Description = description,
            HelpName = valueName,
            Required = required,
        };
        command.Options.Add(option);
        return option;
    }
}

/// <summary>An option that the help lists under a heading.</summary>
internal interface IGrouped
{
    OptionGroup Group { get; }
}

internal sealed class GroupedOption<T>(string name, OptionGroup group) : Option<T>(name), IGrouped
{
    public OptionGroup Group => group;
}
