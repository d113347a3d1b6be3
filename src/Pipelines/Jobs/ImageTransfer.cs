using MedReg.Core.Boxes;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Transforms;
using MedReg.Formats;
using MedReg.Formats.Files;
using MedReg.Formats.Images;
using MedReg.Formats.Stored;
using MedReg.Formats.Stores;
using MedReg.Pipelines.Inputs;
using MedReg.Pipelines.Running;

namespace MedReg.Pipelines.Jobs;

/// <summary>Carries the volumes of one file through a chain, as an <see cref="ApplyToImageJob"/> asks.</summary>
internal sealed class ImageTransfer
{
    private readonly ApplyToImageJob job;
    private readonly ResultChain chain;
    private readonly ImageFile file;
    private readonly InputRecord record;
    private readonly OutputGrid output;

    /// <summary>The file's grid in the world where the chain starts.</summary>
    private readonly Grid source;

    /// <summary>The output's grid; null for the chain's own.</summary>
    private readonly Grid? target;

    /// <summary>Null if each volume has its own mapping.</summary>
    private readonly Mapping? common;

    /// <summary>The number of volumes that are the components of one vector or tensor, or 1.</summary>
    private readonly int components;

    private readonly List<string> warnings;
    private bool isLabels;

    public ImageTransfer(ApplyToImageJob job, ResultChain chain, ImageFile file)
    {
        this.job = job;
        this.chain = chain;
        this.file = file;
        warnings = [.. file.Warnings];
        record = file.RecordAs(job.Image.Path, sha256: "");
        source = OutputGrid.Moved(file.Grid, PictureWorlds.AtAnyResolution(record, chain.Frames.Moving));
        components = InputFile.Reading(job.Image.Path, () => job.Components?.CountIn(file) ?? 1);
        output = new(job, chain.Frames, record);
        target = output.Choose();
        if (chain.Volumes is null || file.VolumeCount == file.Channels || job.Components is not null)
            common = MappingOf(job.Image.Choice.Volume);
    }

    /// <summary>They are complete once the output has been written.</summary>
    public IReadOnlyList<string> Warnings => warnings;

    /// <summary>A warp's substitute for its moving grid says nothing of the image, unless that is a picture.</summary>
    private bool ChecksSpace => chain.StatesSource || job.Ends.Source is not null || record.Dimensions() == 2;

    /// <summary>Returns the output's grid.</summary>
    public Grid Write(JobContext context)
    {
        Grid[] grids = [source, job.HeaderOnly ? source : target ?? chain.Frames.Fixed.ToGrid()!];
        bool needsWhole = job.Components is not null || job is { HeaderOnly: true, Type: not null };
        if (needsWhole && !Array.TrueForAll(grids, grid => grid.FitsInMemory))
            throw new BadInputException(
                $"vectors, tensors and a new type without resampling are limited to {Grid.MaxVoxels} voxels"
            );
        var (written, resampler) =
            !needsWhole && Array.Exists(grids, grid => grid.IsLarge) ? WriteInBoxes(context) : WriteWhole(context);
        if (file.Traits.Kind == ValueKind.Vectors && job.Components is null)
            warnings.Add("its vectors or tensors were moved, but not rotated; give their convention with --vectors or --tensors");
        if (ChecksSpace && ChainChecks.OfImage(record, chain.Frames) is { } misplaced)
            warnings.Add(misplaced);
        if (resampler.IsBlank)
            warnings.Add("none of its content reaches the output, which is blank; check its space and the direction (--inverse)");
        if (resampler.Clipped > 0 && isLabels)
            throw new BadInputException($"{job.Image.Path}: the type {resampler.Stored.Name} cannot hold its labels");
        if (resampler.Clipped > 0)
            warnings.Add($"{resampler.Clipped} values lie outside the range of {resampler.Stored.Name}, and are clipped");
        return written;
    }

    /// <summary>Rotates each volume's direction by the typical rotation of its transform.</summary>
    public DiffusionTable Rotated(DiffusionTable table, Grid written)
    {
        Affine PoseOf(Mapping mapping) => mapping.Transform.TypicalTangent(written);
        Affine? pose = common is null ? null : PoseOf(common);
        Vec3 Rotate(Vec3 direction, int i) => GradientTable.Rotated(direction, file.Grid, pose ?? PoseOf(MappingOf(i)), written);
        return table with { Directions = [.. table.Directions.Select(Rotate)] };
    }

    private (Grid, SeriesResampler) WriteWhole(JobContext context)
    {
        var input = ImageSeries.Of(file);
        var resampler = ResamplerFor(input.First, StoredType.Of(input.First), context);
        int done = 0;
        Image[] Carry(Image[] volumes)
        {
            var mapping = common ?? MappingOf(done++ / file.Channels);
            Image Map(Image volume) =>
                job.HeaderOnly ? mapping.Realign(resampler.Unrounded(volume)) : resampler.Resample(volume, mapping);
            volumes = Array.ConvertAll(volumes, volume => Map(volume with { Grid = source }));
            if (job.Components is { } convention)
            {
                var axes = (convention.AxesOf(source), convention.AxesOf(volumes[0].Grid));
                Reorientation.Apply(
                    volumes,
                    convention.EntriesIn(file),
                    mapping.Transform,
                    axes,
                    context.Pool,
                    context.Cancellation
                );
            }
            return Array.ConvertAll(volumes, volume => resampler.Store(volume) with { Grid = output.AsWritten(volume.Grid) });
        }
        var series = input
            .In(chain.Frames.Fixed, resampled: !job.HeaderOnly)
            .SelectGroups(components, volumes => InputFile.Reading(job.Image.Path, () => Carry(volumes)));
        ImageWriter.Write(context.Outputs, job.Output, series with { Traits = WithLabels(series.Traits) }, context.Pool);
        return (series.First.Grid, resampler);
    }

    private (Grid, SeriesResampler) WriteInBoxes(JobContext context)
    {
        var first = file.BoxesOf(0);
        var stored = ImageWriter.HoldsScaling(job.Output) ? first.Stored : ImageWriter.Unscaled(first.Stored);
        var resampler = ResamplerFor(file.Grid.IsLarge ? first.Sample() : first.Read(first.Whole), stored, context);
        BoxSource Carry(BoxSource volume, int number) => InputFile.Reading(job.Image.Path, () =>
            {
                var mapping = common ?? MappingOf(number / file.Channels);
                if (!job.HeaderOnly)
                    return resampler.Resample(volume.On(source), mapping).On(output.AsWritten(mapping.Target!));
                if (stored != volume.Stored)
                    volume = resampler.Resample(volume, new(Pose.Identity, source.Dimensions, volume.Grid, null));
                return volume.On(output.AsWritten(mapping.Realign(source)));
            });
        var moved = Carry(first, 0);
        var series = new BoxSeries(
            moved,
            Enumerable.Range(1, file.VolumeCount - 1).Select(number => Carry(file.BoxesOf(number), number)),
            file.VolumeCount
        )
        {
            Channels = file.Channels,
            TimeStep = file.TimeStep,
            Traits = WithLabels(file.Traits.In(chain.Frames.Fixed, resampled: !job.HeaderOnly)),
            InPixels = chain.Frames.Fixed.Space == InputRecord.Pixels,
            Advance = new VoxelProgress((double)moved.Grid.LongCount * file.VolumeCount, context.Report).Advance,
        };
        BoxWriter.Write(context.Outputs, job.Output, series, context.Pool, context.Cancellation);
        return (moved.Grid, resampler);
    }

    /// <summary>A store's pyramid must not blend labels either.</summary>
    private ImageTraits WithLabels(ImageTraits traits) =>
        (isLabels || job.Interpolation == Interpolation.Label) && ImageWriter.EndingOf(job.Output) == ZarrWriter.Ending
            ? traits with
            {
                Kind = ValueKind.Labels,
            }
            : traits;

    private SeriesResampler ResamplerFor(Image sample, StoredType own, JobContext context)
    {
        bool isDeclared = file.Traits.Kind == ValueKind.Labels,
            mayHoldLabels =
                file is { Traits.Kind: ValueKind.Plain, IsColour: false } && job is { Components: null, HeaderOnly: false };
        isLabels = isDeclared || (mayHoldLabels && LabelMaps.LooksLikeOne(sample));
        var interpolation = job.Interpolation ?? (isLabels ? Interpolation.Label : Interpolation.Linear);
        if (isLabels && interpolation.Blends() && !job.HeaderOnly)
            warnings.Add(
                $"it {(isDeclared ? "holds" : "seems to hold")} labels, and blending them invents values; "
                    + "leave out --interpolation"
            );
        else if (isLabels && !isDeclared && job.Interpolation is null)
            warnings.Add("it seems to hold labels, so its values are not blended; --interpolation overrules this");
        var stored =
            job.Type is { } type ? new(type)
            : job.Components is not null && own.Type != ScalarType.Float64 ? new(ScalarType.Float32)
            : own;
        return new(interpolation, stored, context.Pool, context.Cancellation)
        {
            Fill = job.Fill ?? (isDeclared || job.Components is not null ? 0 : null),
            Antialias = interpolation.Blends() && (job.Antialias ?? (job.Spacing is not null || chain.ChangesGrid)),
        };
    }

    private Mapping MappingOf(int? volume) =>
        chain.MappingOf(volume) is var mapping && target is null ? mapping : mapping with { Target = target };
}
