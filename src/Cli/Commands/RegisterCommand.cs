using System.CommandLine;

namespace MedReg.Cli.Commands;

internal sealed class RegisterCommand : MedRegCommand
{
    private readonly Argument<string> fixedPath, movingPath;
    private readonly Option<string> output;
    private readonly Option<bool> strict;
    private readonly SearchFlags search;
    private readonly FarmFlags farming;

    public RegisterCommand() : base(
        "register",
        "Align MOVING to FIXED.",
        "medreg register t1.nii.gz ct.nii.gz -o ct-to-t1",
        "medreg register atlas.nii.gz t1.nii.gz -o t1-to-atlas --transform affine --strict")
    {
        fixedPath = this.Positional("FIXED", "The image that stays in place.");
        movingPath = this.Positional("MOVING", "The image that is aligned to it.");
        output = this.Output("DIR", "The folder for the results.");
        search = new(this);
        strict = this.Switch("--strict", "Exit with 3 if the verdict is doubtful.");
        farming = new(this);
    }

    public override int Run(ParseResult parsed, CancellationToken cancellation)
    {
        var request = search.Read(parsed, parsed.GetRequiredValue(fixedPath), parsed.GetRequiredValue(movingPath));
        string folder = parsed.GetRequiredValue(output);
        return farming.Run(parsed, farm => Summary.Print(Register(request, folder, farm, cancellation), folder, parsed.GetValue(strict)), cancellation);
    }

    public static ResultRecord Register(RegisterRequest request, string folder, Farm farm, CancellationToken cancellation)
    {
        var run = new RegistrationRun(request, farm.Threads);
        var results = new ResultFolder(run, folder);
        results.Check();
        Logs.Warn(run.Warnings.Concat(results.Leftovers.Select(path => $"{path} is from an earlier run and will not match this result")));
        using var evaluator = farm.Open(run.Registration.Problem);
        var result = ProgressBar.While("Searching", report =>
            run.Search(evaluator, SearchState.Start, state => report((double)state.History.Count / run.Registration.Schedule.Rounds.Length), cancellation));
        results.Write(result, farm.Parallel(cancellation));
        return result;
    }
}
