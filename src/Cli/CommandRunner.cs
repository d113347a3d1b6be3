using System.CommandLine;
using MedReg.Cli.Commands;
using MedReg.Core;

namespace MedReg.Cli;

/// <summary>Runs a command, and turns every way in which it can end into one line and an exit code.</summary>
internal static class CommandRunner
{
    public static int Run(RootCommand root, string[] args)
    {
        // Without this, a file whose name begins with @ would be read as a list of arguments.
        var parsed = root.Parse(args.Length == 0 ? ["--help"] : args, new() { ResponseFileTokenReplacer = null });
        if (parsed.Action is System.CommandLine.Invocation.ParseErrorAction)
        {
            string command = parsed.CommandResult.Command == root ? "" : parsed.CommandResult.Command.Name + " ";
            return Fail(
                $"{parsed.Errors[0].Message.ReplaceLineEndings(" ").Replace("\t", "")} See 'medreg {command}--help'.",
                ExitCode.BadInput
            );
        }
        using var signals = new StopSignals();
        try
        {
            return parsed is { Action: null, CommandResult.Command: MedRegCommand chosen }
                ? chosen.Run(parsed, signals.Token)
                : Explain(parsed);
        }
        catch (Exception error)
        {
            var cause = error is AggregateException several ? several.Flatten().InnerExceptions[0] : error;
            return cause switch
            {
                _ when signals.Token.IsCancellationRequested => Fail("stopped", signals.ExitCode),
                BadInputException => Fail(cause.Message, ExitCode.BadInput),
                RunFailedException or IOException or UnauthorizedAccessException => Fail(cause.Message, ExitCode.Failed),
                OutOfMemoryException => Fail("out of memory", ExitCode.Failed),
                _ => Fail($"internal error, please report it: {cause}", ExitCode.Failed),
            };
        }
    }

    /// <summary>Help, the version, or suggestions for the shell.</summary>
    private static int Explain(ParseResult parsed)
    {
        int code = parsed.Invoke();
        if (parsed is { Action: System.CommandLine.Help.HelpAction, CommandResult.Command: MedRegCommand command })
            Console.WriteLine($"Examples:\n  {string.Join("\n  ", command.Examples)}");
        return code;
    }

    private static int Fail(string message, int code)
    {
        Console.Error.WriteLine($"medreg: {(code == ExitCode.BadInput ? Logs.OneLine(message) : message)}");
        return code;
    }
}
