using System.CommandLine;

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

    /// <summary>Results that are used as one.</summary>
    public static Argument<string[]> Results(this Command command)
    {
        var argument = new Argument<string[]>("RESULT")
        {
            Description =
                "A result.json, its folder, or an ITK displacement field. Several are chained, "
                + "in the order in which an image travels.",
            Arity = ArgumentArity.OneOrMore,
        };
        command.Arguments.Add(argument);
        return argument;
    }

    public static Option<T> Flag<T>(this Command command, string name, string? valueName, string description)
    {
        var option = new Option<T>(name) { Description = description, HelpName = valueName };
        command.Options.Add(option);
        return option;
    }

    public static Option<bool> Switch(this Command command, string name, string description) =>
        command.Flag<bool>(name, null, description);

    public static Option<bool> Strict(this Command command) =>
        command.Switch("--strict", "Exit with 3 if a verdict is doubtful.");

    /// <summary>Its value is null when it is not given, so that a preset can fill it in.</summary>
    public static Option<string?> Choice(this Command command, string name, string[] choices, string description) =>
        command.Flag<string?>(name, null, description).AcceptOnlyFromAmong(choices);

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
