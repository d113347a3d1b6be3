using System.CommandLine;
using MedReg.Cli.Options;
using MedReg.Master.Runs;

namespace MedReg.Cli.Commands;

internal sealed class RegisterCommand : MedRegCommand
{
    private readonly Argument<string> fixedPath,
        movingPath;
    private readonly Option<string> output;
    private readonly Option<bool> strict,
        resume;
    private readonly SearchFlags search;
    private readonly FarmFlags farming;

    public RegisterCommand()
        : base(
            "register",
            "Align MOVING to FIXED.",
            "medreg register t1.nii.gz ct.nii.gz -o ct-to-t1",
            "medreg register atlas.nii.gz t1.nii.gz -o t1-to-atlas --transform affine --strict"
        )
    {
        fixedPath = this.Positional("FIXED", "The image that stays in place.");
        movingPath = this.Positional("MOVING", "The image that is aligned to it.");
        output = this.Output("DIR", "The folder for the results.");
        search = new(this);
        strict = this.Strict();
        resume = this.Switch("--resume", "Go on from the checkpoint in DIR, if there is one.");
        farming = new(this);
    }

    public override int Run(ParseResult parsed, CancellationToken cancellation)
    {
        var request = search.Read(parsed, new(parsed.GetRequiredValue(fixedPath), parsed.GetRequiredValue(movingPath), new()));
        var run = new FolderRun(request, parsed.GetRequiredValue(output))
        {
            Resume = parsed.GetValue(resume),
            CheckpointOnStop = () => StopSignals.Terminated || parsed.GetValue(resume),
            Warn = warning => Logs.Warn([warning]),
        };
        return farming.Run(
            parsed,
            farm =>
                Summary.Print(
                    ProgressBar.While("Registering", progress => (run with { Progress = progress }).Execute(farm, cancellation)),
                    run.Folder,
                    parsed.GetValue(strict)
                ),
            cancellation
        );
    }
}
