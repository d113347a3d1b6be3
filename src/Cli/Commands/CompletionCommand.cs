using System.CommandLine;
using MedReg.Cli.Options;

namespace MedReg.Cli.Commands;

internal sealed class CompletionCommand : MedRegCommand
{
    // The program itself suggests commands, flags and choices; where it has none to offer, the shell offers files.
    private const string Bash = """
        _medreg() {
          local word=${COMP_WORDS[COMP_CWORD]} suggestion
          COMPREPLY=()
          while IFS= read -r suggestion; do
            [[ $suggestion == "$word"* && $suggestion != /* && ($suggestion != -* || $word == -*) && -n $suggestion ]] &&
              COMPREPLY+=("$suggestion")
          done < <("${COMP_WORDS[0]}" "[suggest:$COMP_POINT]" "$COMP_LINE" 2>/dev/null)
          return 0
        }
        complete -o default -F _medreg medreg
        """;

    private readonly Argument<string> shell;

    public CompletionCommand()
        : base("completion", "Print a script that gives the shell tab completion.", "source <(medreg completion bash)") =>
        shell = this.Positional("SHELL", "The shell.").AcceptOnlyFromAmong("bash", "zsh");

    public override int Run(ParseResult parsed, CancellationToken cancellation)
    {
        Console.WriteLine(parsed.GetValue(shell) == "zsh" ? "autoload -U +X bashcompinit && bashcompinit\n" + Bash : Bash);
        return ExitCode.Done;
    }
}
