using System.CommandLine;
using MedReg.Cli.Options;
using MedReg.Pipelines.Jobs;

namespace MedReg.Cli.Commands;

internal sealed class RegisterCommand : MedRegCommand
{
    private readonly Argument<string> fixedPath,
        movingPath;
    private readonly Option<string> output;
    private readonly SearchFlags search;
    private readonly RunFlags running;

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
        running = new(this);
    }

    public override int Run(ParseResult parsed, CancellationToken cancellation)
    {
        var request = search.Read(parsed, new(parsed.GetRequiredValue(fixedPath), parsed.GetRequiredValue(movingPath)));
        string folder = parsed.GetRequiredValue(output);
        return running.Run(
            parsed,
            new RegisterJob(request, folder),
            folder,
            (result, strict) => Summary.Print(result, folder, strict),
            cancellation
        );
    }
}
