using MedReg.Core.Numerics;
using MedReg.Formats;
using MedReg.Formats.Images;
using MedReg.Formats.Stored;
using MedReg.Pipelines.Inputs;
using MedReg.Pipelines.Requests;
using MedReg.Pipelines.Results;
using MedReg.Pipelines.Running;

namespace MedReg.Pipelines.Jobs;

/// <summary>Aligns every volume of a series to one reference. Volumes are streamed, so memory is bounded.</summary>
internal sealed record RealignJob(RealignRequest Request, string Folder) : IJob<GroupRecord>
{
    /// <summary>
    /// Part sizes balance the cost of preparing the reference against the work lost on a failure, and ignore the cluster.
    /// </summary>
    private const int PartVoxels = 4_000_000,
        MostPartVolumes = 16,
        MostPartsAtOnce = 64;

    public JobPlan<GroupRecord> Plan(ComputePool pool)
    {
        var inputs = new GroupInputs(Request, pool);
        int count = inputs.Places.Count();
        if (count < 2 && Request.Reference is null)
            throw new BadInputException(
                $"{inputs.Records[0].Path}: it has one volume, and realign needs a series, several files or --reference FILE"
            );
        if (count > ImageFile.MaxVolumes)
            throw new BadInputException($"the series has {count} volumes; the limit is {ImageFile.MaxVolumes}");
        if (Request.ReferenceVolume >= count)
            throw new BadInputException(
                $"there is no volume {Request.ReferenceVolume} to be the reference; the series has {count}, counted from 0"
            );
        var given = Request.Reference is { } source ? InputImage.Load(source) : null;
        if (given is not null && given.Image.Grid.Dimensions != inputs.Dimensions)
            throw new BadInputException(
                $"{Request.Reference!.Name} is {given.Image.Grid.Dimensions}-D but the series is {inputs.Dimensions}-D"
            );
        var stated = DiffusionTable.Joined([.. inputs.Files.Select(file => file.Diffusion)]);
        var gradients = Request.Gradients is { } table ? new(GradientTable.Read(table.Path, count), stated?.BValues) : stated;
        string[] warnings = [.. inputs.Warnings, .. given?.Warnings ?? []];
        var files = new SeriesFiles(Request, inputs, gradients, warnings, new(Folder));
        return new(context => Run(inputs, given, files, context))
        {
            Inputs = [.. inputs.Paths, .. given?.Files ?? []],
            Folder = Folder,
            Outputs = files.Paths,
            Warnings = warnings,
        };
    }

    private GroupRecord Run(GroupInputs inputs, InputImage? given, SeriesFiles files, JobContext context)
    {
        using var work = context.OpenWork(Folder, inputs);
        context.Report(0);
        var reference = given is null
            ? SeriesReference.For(Request, inputs, files.ReferencePath, work, context)
            : SeriesReference.Given(given.Source, Request.Reference!.Name, files.ReferencePath);
        var sources = inputs.Volumes.Zip(inputs.Places, (volume, place) =>
            InputSource.InMemory(
                Request.Options.Deformable ? inputs.Checked(volume, place) : volume,
                inputs.Records[place.Input],
                place.Volume
            )
        );
        var found = Request.Options.Deformable ? Deformed(reference, sources, work) : Tracked(reference, sources, inputs, work);
        return files.Write(reference.Image, found, context);
    }

    private IEnumerable<FoundVolume> Tracked(
        SeriesReference reference,
        IEnumerable<InputSource> sources,
        GroupInputs inputs,
        WorkFolder work
    )
    {
        int size = Math.Clamp(PartVoxels / inputs.Files.Max(file => file.Grid.Count), 1, MostPartVolumes);
        (string, JobRequest) Part(InputSource[] run, int i) =>
            (
                $"{i * size}",
                new MotionRequest(reference.Image.Source, run, Request.Options) { Initial = reference.StartFor(i * size) }
            );
        return work.Run(sources.Chunk(size).Select(Part), MostPartsAtOnce).SelectMany(MotionJob.FoundIn);
    }

    private IEnumerable<FoundVolume> Deformed(SeriesReference reference, IEnumerable<InputSource> sources, WorkFolder work)
    {
        (string, JobRequest) Part(InputSource volume, int i) =>
            ($"{i}", new RegisterRequest(reference.Image.Source, volume, Request.Options) { OnlyTransform = true });
        foreach (string part in work.Run(sources.Select(Part), MostPartsAtOnce))
        {
            var result = ResultFile.ReadWhole(Path.Combine(part, ResultFile.Name));
            yield return new(result.ToTransform(), result.ToPose().Affine, result.Reasons) { Part = part };
        }
    }
}
