using System.CommandLine;
using MedReg.Cli.Options;
using MedReg.Master.Client;

namespace MedReg.Cli.Commands;

internal sealed class CancelCommand : MedRegCommand
{
    private readonly Argument<string> id;
    private readonly MasterFlags master;

    public CancelCommand()
        : base("cancel", "Stop a job that has not ended.", "medreg cancel 3f9c01ab77de --master http://head-node:7070") =>
        (id, master) = (this.Positional("ID", "The job."), new(this));

    public override int Run(ParseResult parsed, CancellationToken cancellation)
    {
        using var client = new JobClient(master.Read(parsed, carriesScans: false), cancellation);
        Console.WriteLine(StatusCommand.Line(client.Cancel(parsed.GetRequiredValue(id))));
        return ExitCode.Done;
    }
}
