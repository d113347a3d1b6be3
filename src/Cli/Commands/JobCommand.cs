using System.CommandLine;
using MedReg.Cli.Options;
using MedReg.Pipelines.Requests;
using MedReg.Pipelines.Running;

namespace MedReg.Cli.Commands;

/// <summary>The command of one kind of job, whose inputs and options follow from their definitions.</summary>
internal sealed class JobCommand<TResult> : MedRegCommand
{
    private readonly JobKind kind;
    private readonly Func<ParseResult, string[]> inputs;
    private readonly Option<string> output;
    private readonly JobFlags flags;
    private readonly RunFlags running;
    private readonly MemoryFlag? memory;

    public JobCommand(JobKind kind, string description, string outputHelp, params string[] examples)
        : base(kind.Name, description, examples)
    {
        this.kind = kind;
        inputs = this.Inputs(kind);
        output = this.Output("DIR", outputHelp);
        flags = new(this, kind);
        running = new(this, kind.Defaults.HasParts);
        memory = kind == JobKind.Register ? new(this) : null;
    }

    /// <summary>Makes the job from its request and its results folder.</summary>
    public required Func<JobRequest, string, IJob<TResult>> Job { get; init; }

    /// <summary>Prints a result, given its folder and whether --strict is set. Returns the exit code.</summary>
    public required Func<TResult, string, bool, int> Print { get; init; }

    public override int Run(ParseResult parsed, CancellationToken cancellation)
    {
        string folder = parsed.GetRequiredValue(output);
        var request = flags.Read(parsed, kind.For(inputs(parsed)));
        memory?.Apply(parsed, () => MemoryNeed.Of(request).Total);
        var job = Job(request, folder);
        return running.Run(parsed, job, folder, (result, strict) => Print(result, folder, strict), cancellation);
    }
}
