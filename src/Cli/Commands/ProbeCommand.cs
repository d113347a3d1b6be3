using System.CommandLine;
using MedReg.Cli.Options;
using MedReg.Core.Search;
using MedReg.Formats.Files;
using MedReg.Formats.Text;
using MedReg.Master.Runs;
using MedReg.Reports;

namespace MedReg.Cli.Commands;

internal sealed class ProbeCommand : MedRegCommand
{
    private const int MostPoses = 250_000;

    private readonly Argument<string> fixedPath,
        movingPath;
    private readonly Option<string> output;
    private readonly Option<string?> along,
        range,
        outside;
    private readonly Option<int?> steps;
    private readonly SearchFlags search;
    private readonly FarmFlags farming;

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
        range = this.Flag<string?>("--range", "R[,R]", "How far each way, in mm, degrees or per cent. Default: 40.");
        steps = this.Flag<int?>("--steps", "N", "Poses along each parameter. Default: 41.");
        outside = this.Choice(
            "--outside",
            ["overlap", "fill"],
            "Count only the overlap (the default), or fill the rest with background."
        );
        search = new(this);
        farming = new(this);
    }

    public override int Run(ParseResult parsed, CancellationToken cancellation) =>
        farming.Run(
            parsed,
            farm =>
            {
                var run = new RegistrationRun(
                    search.Read(parsed, new(parsed.GetRequiredValue(fixedPath), parsed.GetRequiredValue(movingPath), new())),
                    farm.Threads
                );
                var axes = Axes(parsed, run.Dimensions);
                string folder = parsed.GetRequiredValue(output),
                    tablePath = Path.Combine(folder, "probe.csv");
                using var outputs = new OutputSet(run.InputFiles, cancellation);
                outputs.Check(tablePath);
                Logs.Warn(run.Warnings);

                var problem = Probe.ProblemFor(
                    run.Fixed.Searched,
                    run.Moving.Searched,
                    run.Request.Options,
                    run.Prior,
                    run.Registration.Problem.Limits.Initial,
                    parsed.GetValue(outside) == "fill"
                );
                using var evaluator = farm.Open(problem);
                var table = Probe.Run(problem, axes, evaluator, cancellation);
                outputs.WriteText(
                    tablePath,
                    $"{string.Join(',', axes.Select(axis => axis.Name))},value,overlap\n"
                        + string.Concat(
                            table.Select(row => Numbers.Join([.. row.At, row.Score.Value, row.Score.Overlap], ",") + "\n")
                        )
                );
                outputs.WriteText(
                    Path.Combine(folder, "probe.html"),
                    ProbeReport.Render(
                        $"{(problem.Metric == "kld" ? "minus " : "")}{problem.Metric} of {problem.Levels[0].Feature}",
                        axes,
                        table
                    )
                );
                outputs.Commit();
                Console.WriteLine($"highest at {Numbers.Join(table.MaxBy(row => row.Score.Value).At, ", ")}; see {folder}");
                return ExitCode.Done;
            },
            cancellation
        );

    private ProbeAxis[] Axes(ParseResult parsed, int dimensions)
    {
        string[] names = (parsed.GetValue(along) ?? "tx").Split(','),
            allowed = dimensions == 2 ? ["tx", "ty", "rz", "scale"] : ProbeAxis.Names;
        double[] ranges = Numbers.List((parsed.GetValue(range) ?? "40").Replace(',', ' '), "--range");
        int count = parsed.GetValue(steps) ?? 41;
        if (names.Length > 2 || names.Except(allowed).Any())
            throw new BadInputException($"--along takes one or two of {string.Join(", ", allowed)}");
        if (count < 2 || Math.Pow(count, names.Length) > MostPoses)
            throw new BadInputException($"--steps must be at least 2, and give at most {MostPoses} poses");
        ProbeAxis[] axes =
        [
            .. names.Select(
                (name, i) => new ProbeAxis(name, ranges.Length == 0 ? 0 : ranges[Math.Min(i, ranges.Length - 1)], count)
            ),
        ];
        return
            ranges.Length <= names.Length
            && Array.TrueForAll(axes, axis => axis.Range > 0 && axis.Range < (axis.Name == "scale" ? 100 : 1e6))
            ? axes
            : throw new BadInputException("--range takes a positive number for each parameter, below 100 for scale");
    }
}
