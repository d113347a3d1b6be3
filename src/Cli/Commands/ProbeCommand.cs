using System.CommandLine;
using MedReg.Cli.Options;
using MedReg.Core.Methods.Classic;
using MedReg.Formats.Text;
using MedReg.Pipelines.Jobs;
using MedReg.Pipelines.Running;

namespace MedReg.Cli.Commands;

internal sealed class ProbeCommand : MedRegCommand
{
    private readonly Argument<string> fixedPath,
        movingPath;
    private readonly Option<string> output;
    private readonly Option<string?> along,
        range,
        outside;
    private readonly Option<int?> steps;
    private readonly SearchFlags search;
    private readonly ClusterFlags cluster;

    public ProbeCommand()
        : base(
            "probe",
            "Plot and tabulate a metric along one or two parameters, about the initial pose.",
            "medreg probe t1.nii.gz pd.nii.gz -o probe --along tx,rz --range 40,30 --feature gradient"
        )
    {
        fixedPath = this.Positional("FIXED", "The image that stays in place.");
        movingPath = this.Positional("MOVING", "The other.");
        output = this.Output("DIR", "Gets probe.csv and probe.html.");
        along = this.Flag<string?>("--along", "P[,P]", $"From {string.Join(", ", ProbeAxis.Names)}. Default: tx.");
        range = this.Flag<string?>(
            "--range",
            "R[,R]",
            $"How far each way, in mm, degrees or per cent. Default: {ProbeJob.DefaultRange}."
        );
        steps = this.Flag<int?>("--steps", "N", $"Poses along each parameter. Default: {ProbeJob.DefaultSteps}.");
        outside = this.Choice(
            "--outside",
            ["overlap", "fill"],
            "Count only the overlap (the default), or fill the rest with background."
        );
        search = new(this);
        cluster = new(this);
    }

    public override int Run(ParseResult parsed, CancellationToken cancellation)
    {
        var request = search.Read(parsed, new(parsed.GetRequiredValue(fixedPath), parsed.GetRequiredValue(movingPath)));
        var job = new ProbeJob(request, parsed.GetRequiredValue(output))
        {
            Along = (parsed.GetValue(along) ?? "tx").Split(','),
            Ranges = parsed.GetValue(range) is { } text
                ? Numbers.List(text.Replace(',', ' '), "--range")
                : [ProbeJob.DefaultRange],
            Steps = parsed.GetValue(steps) ?? ProbeJob.DefaultSteps,
            Fill = parsed.GetValue(outside) == "fill",
        };
        int RunOn(ComputeResources resources)
        {
            double[] highest = new JobRunner(resources) { Warn = Logs.Warn }.Run(job, cancellation);
            Console.WriteLine($"highest at {Numbers.Join(highest, ", ")}; see {job.Folder}");
            return ExitCode.Done;
        }
        return cluster.Run(parsed, RunOn, cancellation);
    }
}
