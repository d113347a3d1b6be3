using System.Diagnostics;
using MedReg.Core.Projection;
using MedReg.Core.Results;
using MedReg.Core.Search;
using MedReg.Core.Transforms;
using MedReg.Formats;
using MedReg.Formats.Files;
using MedReg.Formats.Images;
using MedReg.Reports;

namespace MedReg.Master.Runs;

/// <summary>A 2-D/3-D registration from files to files.</summary>
internal sealed record ProjectionRun(
    string PicturePath,
    string VolumePath,
    string GeometryPath,
    string? InitialPath,
    SearchOptions Options
)
{
    public ResultRecord Execute(string folder, string[] command, Farm farm, CancellationToken cancellation)
    {
        var clock = Stopwatch.StartNew();
        Options.Validate();
        var arm = MethodFiles.ReadGeometry(GeometryPath);
        InputImage picture = InputImage.Load(PicturePath, ImageChoice.Default, null),
            volume = InputImage.Load(VolumePath, ImageChoice.Default, null);
        if (picture.Scan.Grid.Dimensions != 2)
            throw new BadInputException($"{PicturePath}: the picture must be 2-D");
        if (volume.Scan.Grid.Dimensions != 3)
            throw new BadInputException($"{VolumePath}: the volume must be 3-D");
        arm = InputFile.Reading(GeometryPath, () => arm.Completed(picture.Scan.Grid, volume.Scan.Grid));
        var (problem, schedule) = ProjectionSchedule.For(
            picture.Scan,
            volume.Scan,
            arm,
            Options,
            InitialPath is null ? Pose.Identity : ResultFile.Read(InitialPath).ToPose()
        );
        using var outputs = new OutputSet([.. picture.Files, .. volume.Files, GeometryPath, InitialPath ?? ""], cancellation);
        outputs.Check(Path.Combine(folder, ResultFile.Name));

        double loaded = clock.Elapsed.TotalSeconds;
        using var evaluator = farm.Open(problem);
        var alignment = new PlannedSearch(problem, schedule).Run(evaluator, SearchState.Start, null, cancellation);
        // The fixed world is the C-arm's, and has no grid.
        var result = ResultRecord.Of(
            alignment,
            3,
            problem,
            Options,
            new(PicturePath, picture.Record.Sha256, InputRecord.Ras),
            volume.Record
        ) with
        {
            Geometry = arm,
            Warnings = [.. picture.Warnings, .. volume.Warnings],
            Command = command,
            Timings = new(loaded, clock.Elapsed.TotalSeconds - loaded),
        };
        ResultFolder.Finish(outputs, folder, result, ProjectionReport.Render(result, problem, picture.Scan));
        return result;
    }
}
