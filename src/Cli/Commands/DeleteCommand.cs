using System.CommandLine;
using MedReg.Cli.Options;
using MedReg.Master.Client;

namespace MedReg.Cli.Commands;

internal sealed class DeleteCommand : MedRegCommand
{
    private readonly Argument<string> id;
    private readonly Option<double?> olderThan;
    private readonly MasterFlags master;

    public DeleteCommand()
        : base(
            "delete",
            "Delete ended jobs from a master, with their results and scans.",
            "medreg delete --older-than 30 --master http://head-node:7070"
        )
    {
        id = this.Positional("ID", "One job.");
        id.Arity = ArgumentArity.ZeroOrOne;
        olderThan = this.Flag<double?>("--older-than", "DAYS", "Every job that ended at least this long ago.");
        master = new(this);
    }

    public override int Run(ParseResult parsed, CancellationToken cancellation)
    {
        if (parsed.GetValue(id) is null == parsed.GetValue(olderThan) is null)
            throw new BadInputException("give either an ID or --older-than");
        using var client = new JobClient(master.Read(parsed, carriesScans: false), cancellation);
        int count = client.Delete(
            parsed.GetValue(olderThan) is { } days ? new() { OlderThanDays = days } : new() { Id = parsed.GetValue(id) }
        );
        Console.WriteLine($"deleted {count} job(s)");
        return ExitCode.Done;
    }
}
