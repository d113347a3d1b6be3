using System.CommandLine;
using MedReg.Cli.Options;
using MedReg.Formats;
using MedReg.Formats.Stored;
using MedReg.Master.Batches;
using MedReg.Master.Client;
using MedReg.Pipelines.Inputs;
using MedReg.Pipelines.Jobs;
using MedReg.Pipelines.Running;
using MedReg.Reports;

namespace MedReg.Cli.Commands;

internal sealed class BatchCommand : MedRegCommand
{
    /// <summary>Enough jobs in a master's queue to keep its workers busy.</summary>
    private const int SubmittedAtOnce = 64;

    private readonly Argument<string> manifest;
    private readonly Option<string> output;
    private readonly Option<bool> strict;
    private readonly SearchFlags search;
    private readonly ClusterFlags cluster;
    private readonly MasterFlags master;

    public BatchCommand()
        : base(
            "batch",
            "Register every pair in a table. The options given here are the rows' defaults.",
            "medreg batch cohort.csv -o cohort",
            "mpiexec -n 32 medreg batch cohort.csv -o cohort --mpi"
        )
    {
        manifest = this.Positional("MANIFEST", "A CSV file with the columns fixed and moving, and optionally name and options.");
        output = this.Output("DIR", "Gets a folder for each row, summary.csv and index.html.");
        search = new(this);
        strict = this.Strict();
        cluster = new(this);
        master = new(this, cluster.Token);
    }

    public override int Run(ParseResult parsed, CancellationToken cancellation)
    {
        string path = parsed.GetRequiredValue(manifest),
            folder = parsed.GetRequiredValue(output);
        var defaults = search.Read(parsed, new("", ""));
        BatchEntry[] Plan() => BatchPlan.Read(path, (row, locate) => RowRequest(row, locate, defaults));
        int Finish(BatchEntry[] entries, int atOnce, Func<RegisterRequest, string, string, ResultRecord> register)
        {
            var rows = ProgressBar.While("Registering", progress =>
                new BatchRunner(folder, atOnce, register, Logs.Text).Run(path, entries, progress, cancellation)
            );
            Console.WriteLine($"{CohortReport.Tally(rows)}; see {Path.Combine(folder, BatchPlan.PageName)}");
            return rows.Any(row => row.Failed) ? ExitCode.Failed
                : parsed.GetValue(strict) && rows.Any(row => row.Verdict != "ok") ? ExitCode.Doubtful
                : ExitCode.Done;
        }

        if (master.IsGiven(parsed))
        {
            if (cluster.IsGiven(parsed))
                throw new BadInputException("--master cannot be combined with --listen or --mpi");
            var entries = Plan();
            using var client = new JobClient(master.Read(parsed), cancellation);
            client.List();
            // One row at a time is read and uploaded, which bounds the memory and sends a shared image once.
            var uploading = new Lock();
            (string Id, string[] Files) Submit(RegisterRequest request, string name)
            {
                lock (uploading)
                {
                    using var submission = new Submission(request, name);
                    return (client.Submit(submission, waitForRoom: true).Id, [.. submission.Files.Values]);
                }
            }
            return Finish(entries, SubmittedAtOnce, (request, name, rowFolder) =>
            {
                var (id, files) = Submit(request, name);
                return client.Fetch(client.Wait(id, _ => { }), rowFolder, files);
            });
        }
        return cluster.Run(
            parsed,
            resources =>
            {
                var entries = Plan();
                var runner = new JobRunner(resources) { Spread = entries.Length == 1 };
                return Finish(entries, resources.Slots(), (request, _, rowFolder) =>
                    runner.Run(new RegisterJob(request, rowFolder), cancellation)
                );
            },
            cancellation
        );
    }

    private static RegisterRequest RowRequest(ManifestRow row, Func<string, string> locate, RegisterRequest defaults)
    {
        var command = new Command("options");
        var flags = new SearchFlags(command);
        // Spreadsheets turn two hyphens into a dash, and keep a leading hyphen as text only behind an apostrophe.
        var parsed = command.Parse(
            row.Options.TrimStart('\'').Replace("\u2014", "--").Replace("\u2013", "--"),
            new() { ResponseFileTokenReplacer = null }
        );
        if (parsed.Errors is [var error, ..])
            throw new BadInputException($"in its options: {error.Message}");
        var fixedImage = defaults.Fixed with { Path = locate(row.Fixed) };
        var movingImage = defaults.Moving with { Path = locate(row.Moving) };
        return flags.Read(parsed, defaults with { Fixed = fixedImage, Moving = movingImage }, locate);
    }
}
