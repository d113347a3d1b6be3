using System.CommandLine;
using MedReg.Cli.Options;
using MedReg.Master.Client;
using Api = MedReg.Protos.Jobs.V1;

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
            ? ProgressBar.While("Waiting", progress => Await(client, wanted, progress))
            : client.Get(wanted);
        var stored = client.Fetch(job, folder, [], Logs.Warn);
        if (stored.Group is { } group)
            return Summary.Print(group, folder, parsed.GetValue(strict));
        if (stored is { Mosaic: null, Results: [{ Section: null } result] })
            return Summary.Print(result, folder, parsed.GetValue(strict));
        var summary = stored.Summarise();
        string detail = stored.Mosaic is null
            ? $"matched: {stored.Results.Length} sections"
            : $"views:   {stored.Results.Length}";
        return Summary.Print(summary.Verdict, detail, summary.Reasons, folder, parsed.GetValue(strict));
    }

    private static Api.Job Await(JobClient client, string id, Action<double> progress)
    {
        string paused = "";
        return client.Wait(id, job =>
        {
            if (job.Paused != paused && (paused = job.Paused) != "")
                Logs.Warn($"the master's queue is paused: {paused}");
            progress(job.Progress);
        });
    }
}
