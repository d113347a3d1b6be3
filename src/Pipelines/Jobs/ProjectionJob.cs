using MedReg.Core.Methods;
using MedReg.Core.Methods.Projection;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;
using MedReg.Formats.Stored;
using MedReg.Formats.Text;
using MedReg.Formats.Transforms;
using MedReg.Pipelines.Inputs;
using MedReg.Pipelines.Options;
using MedReg.Pipelines.Results;
using MedReg.Pipelines.Running;
using MedReg.Reports;

namespace MedReg.Pipelines.Jobs;

/// <summary>Aligns a volume of vessels to an angiogram.</summary>
internal sealed record ProjectionJob(string Picture, string Volume, string Geometry, SearchOptions Options, string Folder)
    : IJob<ResultRecord>
{
    /// <summary>A result to start from.</summary>
    public string? Initial { get; init; }

    public string[] Command { get; init; } = [];

    public JobPlan<ResultRecord> Plan(ComputePool pool)
    {
        OptionRules.Check(Options);
        var given = MethodFiles.ReadGeometry(Geometry);
        var picture = InputImage.Load(new(Picture));
        var volume = InputImage.Load(new(Volume));
        if (picture.Scan.Grid.Dimensions != 2)
            throw new BadInputException($"{Picture}: the picture must be 2-D");
        if (volume.Scan.Grid.Dimensions != 3)
            throw new BadInputException($"{Volume}: the volume must be 3-D");
        var arm = given.Completed(picture.Scan.Grid, volume.Scan.Grid);
        var initial = Initial is null ? Pose.Identity : ResultFile.Read(Initial).ToPose();
        var problem = ProjectionPlan.ProblemFor(picture.Scan, volume.Scan, arm, Options, initial);
        string[] warnings = [.. picture.Warnings, .. volume.Warnings];
        var folder = new ResultFolder(Folder);

        ResultRecord Run(JobContext context)
        {
            // The fixed world is the C-arm's, and has no grid.
            var frames = new TransformFrames(new(Picture, picture.Record.Sha256, InputRecord.Ras), volume.Record, Dimensions: 3);
            var finished = FinishedRegistration.Run(context, ProjectionPlan.For(problem, Options), Options, frames);
            finished = finished.With(record =>
                record with
                {
                    Geometry = CArmRecord.Of(arm),
                    Warnings = warnings,
                    Command = Command,
                }
            );
            folder.Finish(context.Outputs, finished.Record, ProjectionReport.Render(finished.ToView(), problem, picture.Scan));
            return finished.Record;
        }
        string placement = Numbers.Join([.. problem.Rays.ToRows(), .. initial.Affine.ToRows()]);
        return new(Run)
        {
            Inputs = [.. picture.Files, .. volume.Files, Geometry, Initial ?? ""],
            Outputs = [folder.In(ResultFile.Name)],
            Warnings = warnings,
            Identity = new($"2d3d {picture.Record.Sha256} {volume.Record.Sha256} {placement}", Options),
        };
    }
}
