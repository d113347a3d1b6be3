using System.CommandLine;
using MedReg.Cli.Options;
using MedReg.Master.Client;
using MedReg.Pipelines.Results;

namespace MedReg.Cli.Commands;

internal sealed class FetchCommand : MedRegCommand
{
    private readonly Argument<string> id;
    private readonly MasterFlags master;
    private readonly Option<string> output;
    private readonly Option<bool> wait,
        strict;

    public FetchCommand()
        : base("fetch", "Download a job's results.", "medreg fetch 3f9c01ab77de -o out --wait --master http://head-node:7070")
    {
        id = this.Positional("ID", "The job.");
        output = this.Output("DIR", "The folder for the results.");
        wait = this.Switch("--wait", "Wait until the job has ended.");
        strict = this.Strict();
        master = new(this);
    }

    public override int Run(ParseResult parsed, CancellationToken cancellation)
    {
        string folder = parsed.GetRequiredValue(output),
            wanted = parsed.GetRequiredValue(id);
        using var client = new JobClient(master.Read(parsed), cancellation);
        var job = parsed.GetValue(wait)
            ? ProgressBar.While("Waiting", progress => client.Wait(wanted, progress))
            : client.Get(wanted);
        var started = DateTime.UtcNow;
        var result = client.Fetch(job, folder, []);
        Logs.WarnOfLeftovers(folder, started, ResultFolder.AllNames);
        return Summary.Print(result, folder, parsed.GetValue(strict));
    }
}
