using System.CommandLine;
using Google.Protobuf;
using MedReg.Cli.Options;
using MedReg.Master.Client;
using MedReg.Protos.Jobs.V1;

namespace MedReg.Cli.Commands;

internal sealed class StatusCommand : MedRegCommand
{
    private readonly Argument<string> id;
    private readonly MasterFlags master;
    private readonly Option<bool> json;

    public StatusCommand()
        : base("status", "Show one job, or the latest 1000 and the workers.", "medreg status --master http://head-node:7070")
    {
        id = this.Positional("ID", "A job.");
        id.Arity = ArgumentArity.ZeroOrOne;
        master = new(this);
        json = this.Switch("--json", "Print it as JSON.");
    }

    public static string Line(Job job)
    {
        string detail = job.State == Job.Types.State.Running ? $"{100 * job.Progress:F0} %" : job.Verdict;
        string state = job.State.ToString().ToLowerInvariant();
        return Logs.OneLine($"{job.Id}  {state.PadRight(9)}  {detail.PadRight(8)}  {job.Name}  {job.Message}".TrimEnd());
    }

    public override int Run(ParseResult parsed, CancellationToken cancellation)
    {
        using var client = new JobClient(master.Read(parsed, carriesScans: false), cancellation);
        IMessage answer = parsed.GetValue(id) is { } wanted ? client.Get(wanted) : client.List();
        IEnumerable<string> lines = answer switch
        {
            _ when parsed.GetValue(json) =>
            [
                new JsonFormatter(JsonFormatter.Settings.Default.WithFormatDefaultValues(true).WithIndentation()).Format(answer),
            ],
            Overview all =>
            [
                .. all.Jobs.Reverse().Select(Line),
                .. all.Workers.Select(worker =>
                    Logs.OneLine(
                        $"worker {worker.Name}: {worker.Threads} thread(s), {worker.Jobs} job(s), "
                            + $"{worker.Evaluations} evaluations"
                    )
                ),
                .. all.Paused == "" ? [] : new[] { Logs.OneLine($"paused: {all.Paused}") },
            ],
            _ => [Line((Job)answer)],
        };
        foreach (string line in lines)
            Console.WriteLine(line);
        return ExitCode.Done;
    }
}
