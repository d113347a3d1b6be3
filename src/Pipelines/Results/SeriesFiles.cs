using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Methods.Groups;
using MedReg.Core.Transforms;
using MedReg.Formats;
using MedReg.Formats.Files;
using MedReg.Formats.Images;
using MedReg.Formats.Stored;
using MedReg.Pipelines.Inputs;
using MedReg.Pipelines.Requests;
using MedReg.Pipelines.Running;
using MedReg.Reports;

namespace MedReg.Pipelines.Results;

/// <summary>One volume's registration.</summary>
/// <param name="Transform">The transform from the reference's world to the volume's.</param>
/// <param name="Pose">Its affine part.</param>
/// <param name="Reasons">The reasons for doubt.</param>
internal sealed record FoundVolume(ITransform Transform, Affine Pose, string[] Reasons)
{
    public bool? Jumped { get; init; }

    /// <summary>The folder of its own result, if it has one.</summary>
    public string? Part { get; init; }
}

/// <summary>Names and writes the output files of a realigned series.</summary>
internal sealed class SeriesFiles(
    RealignRequest request,
    GroupInputs inputs,
    DiffusionTable? gradients,
    string[] warnings,
    ResultFolder folder
)
{
    private readonly (int Input, int Volume)[] places = [.. inputs.Places];
    private readonly List<(Affine Pose, MemberRecord Member, string? Part)> done = [];

    public string ReferencePath => folder.In(ResultFolder.ReferenceName);

    public string[] Paths =>
        [
            folder.In(GroupRecord.SeriesName),
            .. request.OnlyTransform ? [] : new[] { folder.In(ResultFolder.RealignedName) },
            .. request.Reference is null ? [ReferencePath] : Array.Empty<string>(),
            .. gradients?.Files(ResultFolder.GradientsStem).Select(file => folder.In(file.Path)) ?? [],
        ];

    /// <summary>Enumerates <paramref name="found"/> once, and writes each volume as its pose arrives.</summary>
    public GroupRecord Write(DerivedImage reference, IEnumerable<FoundVolume> found, JobContext context)
    {
        var outputs = context.Outputs;

        TemporalNoise before = new(reference.Image.Grid),
            after = new(reference.Image.Grid);
        if (request.OnlyTransform)
        {
            foreach (var volume in found)
                Note(volume, context);
        }
        else
        {
            WriteSeries(reference, found.Select(volume => Note(volume, context)), before, after, context);
        }

        if (request.Reference is null)
            outputs.Write(ReferencePath, stream => stream.Write(reference.File));
        MemberRecord[] members =
        [
            .. done.Select(
                (volume, i) =>
                    volume.Member with
                    {
                        Result = volume.Part is null ? null : GroupRecords.Adopt(volume.Part, i, folder, outputs),
                    }
            ),
        ];
        var scan = InputImage.Load(reference.Source).Scan;
        HeadMotion[] motions =
        [
            .. done.Select(volume => HeadMotion.Of(volume.Pose, scan.Foreground.Body.Extent.Centre, inputs.Dimensions)),
        ];
        outputs.WriteText(
            folder.In(ResultFolder.MotionName),
            MotionTable.ToText(motions, Array.ConvertAll(members, member => member.Reasons.Length > 0))
        );
        if (gradients is not null)
        {
            Vec3 Rotated(Vec3 direction, int i) =>
                GradientTable.Rotated(direction, inputs.Files[places[i].Input].Grid, done[i].Pose, reference.Image.Grid);
            var rotated = gradients with { Directions = [.. gradients.Directions.Select(Rotated)] };
            foreach (var (name, text) in rotated.Files(ResultFolder.GradientsStem))
                outputs.WriteText(folder.In(name), text);
        }

        string[] reasons =
        [
            .. members.SelectMany((member, i) => member.Reasons.Take(1).Select(reason => $"Volume {i}: {reason}")),
        ];
        var record = GroupRecords.Of(reference.Record, inputs.Records, members, request.Options, reasons) with
        {
            FixedToMoving = request.Options.Deformable
                ? null
                : [.. done.Select(volume => volume.Pose.ToMatrix(inputs.Dimensions))],
            Warnings = warnings,
            Fingerprint = inputs.Fingerprint,
            Command = request.ShownCommand(),
        };
        if (!request.OnlyTransform)
        {
            int[] jumps = [.. Enumerable.Range(0, members.Length).Where(i => members[i].Jumped == true)];
            var view = new GroupView(record.Verdict, record.Reasons, warnings, record.Command, reference.Record.Unit());
            outputs.Write(
                folder.In(ResultFolder.ReportName),
                SeriesReport.Render(view, scan, motions, jumps, before, after).WriteTo
            );
        }
        return GroupRecords.Finish(record, folder, GroupRecord.SeriesName, outputs);
    }

    private ITransform Note(FoundVolume volume, JobContext context)
    {
        var (input, number) = places[done.Count];
        done.Add((volume.Pose, MemberRecord.Of(input, number, volume.Reasons) with { Jumped = volume.Jumped }, volume.Part));
        context.Report((double)done.Count / places.Length);
        return volume.Transform;
    }

    private void WriteSeries(
        DerivedImage reference,
        IEnumerable<ITransform> transforms,
        TemporalNoise before,
        TemporalNoise after,
        JobContext context
    )
    {
        var first = inputs.Files[0];
        // One fill value serves the whole series, so that voxels outside the field of view are constant over time.
        double? fill = null;
        // A single file keeps its voxel type. Several files may differ in type or scaling, so they become floats.
        Image Realigned(Image volume, ITransform transform)
        {
            if (inputs.Files.Length > 1)
                volume = volume.AsFloats();

            var mapping = new Mapping(transform, inputs.Dimensions, reference.Image.Grid, volume.Grid);
            var moved = mapping.Resample(
                volume,
                Interpolation.Cubic,
                fill ??= Background.Of(volume),
                context.Pool,
                context.Cancellation
            );
            before.Add(volume);
            after.Add(moved);
            return moved;
        }
        using var volumes = inputs.Volumes.Zip(transforms, Realigned).GetEnumerator();
        IEnumerable<Image> Rest()
        {
            while (volumes.MoveNext())
                yield return volumes.Current;
        }
        volumes.MoveNext();
        var series = new ImageSeries(volumes.Current, Rest(), places.Length, first.TimeStep) { Traits = first.Traits };
        // The header's slice timing remains valid if the grid is unchanged.
        ImageWriter.Write(
            context.Outputs,
            folder.In(ResultFolder.RealignedName),
            series.In(reference.Record, resampled: reference.Image.Grid != first.Grid),
            context.Pool
        );
    }
}
