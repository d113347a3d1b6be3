using System.CommandLine;
using MedReg.Cli.Options;
using MedReg.Master.Client;

namespace MedReg.Cli.Commands;

internal sealed class RetryCommand : MedRegCommand
{
    private readonly Argument<string> id;
    private readonly MasterFlags master;

    public RetryCommand()
        : base(
            "retry",
            "Queue a job again that failed, was cancelled or has lost its files.",
            "medreg retry 3f9c01ab77de --master http://head-node:7070"
        )
    {
        id = this.Positional("ID", "The job.");
        master = new(this);
    }

    public override int Run(ParseResult parsed, CancellationToken cancellation)
    {
        using var client = new JobClient(master.Read(parsed, carriesScans: false), cancellation);
        Console.WriteLine(StatusCommand.Line(client.Retry(parsed.GetRequiredValue(id))));
        return ExitCode.Done;
    }
}
