using System.CommandLine;

namespace MedReg.Cli.Commands;

/// <summary>A subcommand. Its examples are shown at the end of its --help.</summary>
internal abstract class MedRegCommand : Command
{
    protected MedRegCommand(string name, string description, params string[] examples)
        : base(name, description) => Examples = examples;

    public string[] Examples { get; }

    /// <summary>Returns the exit code.</summary>
    public abstract int Run(ParseResult parsed, CancellationToken cancellation);

    /// <summary>The command line as it was typed.</summary>
    protected static string[] Invocation(ParseResult parsed) => ["medreg", .. parsed.Tokens.Select(token => token.Value)];
}
