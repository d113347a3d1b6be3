using System.CommandLine;
using MedReg.Cli.Options;
using MedReg.Master.Client;

namespace MedReg.Cli.Commands;

internal sealed class SubmitCommand : MedRegCommand
{
    private readonly Argument<string> fixedPath,
        movingPath;
    private readonly MasterFlags master;
    private readonly SearchFlags search;
    private readonly Option<string?> name,
        requestId;

    public SubmitCommand()
        : base(
            "submit",
            "Queue a registration on a master, and print its id.",
            "id=$(medreg submit t1.nii.gz ct.nii.gz --master http://head-node:7070)"
        )
    {
        fixedPath = this.Positional("FIXED", "The image that stays in place.");
        movingPath = this.Positional("MOVING", "The image that is aligned to it.");
        master = new(this);
        search = new(this);
        name = this.Flag<string?>("--name", "TEXT", "A label for the job.");
        requestId = this.Flag<string?>(
            "--request-id",
            "TEXT",
            "Repeating a submit gives the same job; a new id here gives a second one."
        );
    }

    public override int Run(ParseResult parsed, CancellationToken cancellation)
    {
        var request = search.Read(parsed, new(parsed.GetRequiredValue(fixedPath), parsed.GetRequiredValue(movingPath)));
        using var submission = new Submission(request, parsed.GetValue(name) ?? "", parsed.GetValue(requestId) ?? "");
        Logs.Warn(submission.Warnings);
        using var client = new JobClient(master.Read(parsed), cancellation);
        Console.WriteLine(client.Submit(submission).Id);
        return ExitCode.Done;
    }
}
