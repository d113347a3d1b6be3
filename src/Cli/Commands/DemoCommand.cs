using System.CommandLine;
using MedReg.Cli.Options;
using MedReg.Core.Geometry;
using MedReg.Pipelines.Jobs;

namespace MedReg.Cli.Commands;

internal sealed class DemoCommand : MedRegCommand
{
    private const double Degrees = 137,
        GreatestError = 1;

    private readonly Option<string> output;

    public DemoCommand()
        : base(
            "demo",
            "Register a simulated CT to a simulated MR from a large known misplacement.",
            "medreg demo -o /tmp/demo"
        ) => output = this.Output("DIR", "The folder for the scans and results. Default: medreg-demo.", required: false);

    public override int Run(ParseResult parsed, CancellationToken cancellation)
    {
        string folder = parsed.GetValue(output) ?? "medreg-demo";
        var truth = Rotations.About(new(1, 2, -1.5), Degrees * Rotations.RadiansPerDegree) with { Shift = new(62, -48, 35) };
        var request = RunHere(new PhantomJob(folder, truth), cancellation);
        Console.WriteLine($"Simulated head: the CT is turned by {Degrees} degrees and shifted by {truth.Shift.Length:F0} mm.");

        var result = RunHere(new RegisterJob(request, folder), cancellation);
        Summary.Print(result, folder, strict: false);
        var head = new Extent(default, new(33, 0, 0), new(0, 42, 0), new(0, 0, 35));
        double error = head.Distance(result.ToPose().Affine, truth);
        Console.WriteLine($"error against the truth: {error:F3} mm (root mean square over the head)");
        Console.WriteLine($"Open {Path.Combine(folder, "report.html")} to see it.");
        return error <= GreatestError ? ExitCode.Done : ExitCode.Failed;
    }
}
