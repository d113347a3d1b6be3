using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;
using MedReg.Formats;
using MedReg.Formats.Files;
using MedReg.Formats.Images;
using MedReg.Formats.Stored;
using MedReg.Pipelines.Inputs;

namespace MedReg.Pipelines.Jobs;

/// <summary>Carries the volumes of one file through a chain, as an <see cref="ApplyToImageJob"/> asks.</summary>
internal sealed class ImageTransfer
{
    private readonly ApplyToImageJob job;
    private readonly ResultChain chain;
    private readonly ImageFile file;
    private readonly InputRecord record;

    /// <summary>From the file's world to that in which the chain starts.</summary>
    private readonly Affine toSource;

    /// <summary>The output's grid; null for the chain's own.</summary>
    private readonly Grid? target;

    /// <summary>Null if each volume has its own mapping.</summary>
    private readonly Mapping? common;

    /// <summary>The number of volumes that are the components of one vector or tensor, or 1.</summary>
    private readonly int components;

    public ImageTransfer(ApplyToImageJob job, ResultChain chain, ImageFile file)
    {
        this.job = job;
        this.chain = chain;
        this.file = file;
        record = file.RecordAs(job.Image.Path, sha256: "");
        toSource = PictureWorlds.AtAnyResolution(record, chain.Frames.Moving);
        components = InputFile.Reading(job.Image.Path, () => job.Components?.CountIn(file) ?? 1);
        target = job.HeaderOnly ? null : ChosenGrid();
        if (chain.Volumes is null || file.VolumeCount == file.Channels || job.Components is not null)
            common = MappingOf(job.Image.Choice.Volume);
    }

    /// <summary>Whether a picture at another resolution than the registered one gives an output at that resolution.</summary>
    private bool KeepsResolution =>
        job is { Spacing: null, Ends.Reference: null }
        && chain.Frames.Fixed.IsPicture()
        && PictureWorlds.IsRescaled(record, chain.Frames.Moving);

    /// <summary>The volumes are computed as they are enumerated. The warnings are complete only after that.</summary>
    public (ImageSeries Series, IEnumerable<string> Warnings) Start(ComputePool pool, CancellationToken cancellation)
    {
        var input = ImageSeries.Of(file);
        bool isDeclared = file.Traits.Kind == ValueKind.Labels,
            isLabels = isDeclared || (MayHoldLabels && LabelMaps.LooksLikeOne(input.First));
        var interpolation = job.Interpolation ?? (isLabels ? Interpolation.Label : Interpolation.Linear);
        var own = StoredType.Of(input.First);
        var stored =
            job.Type is { } type ? new(type)
            : job.Components is not null && own.Type != ScalarType.Float64 ? new(ScalarType.Float32)
            : own;
        var resampler = new SeriesResampler(interpolation, stored, pool, cancellation)
        {
            Fill = job.Fill ?? (isDeclared || job.Components is not null ? 0 : null),
            Antialias = interpolation.Blends() && (job.Antialias ?? (job.Spacing is not null || chain.ChangesGrid)),
        };
        int done = 0;
        Image[] Carry(Image[] volumes)
        {
            var mapping = common ?? MappingOf(done++ / file.Channels);
            var source = Moved(volumes[0], toSource).Grid;
            volumes = Array.ConvertAll(volumes, volume => volume with { Grid = source });
            volumes = Array.ConvertAll(volumes, volume =>
                job.HeaderOnly ? mapping.Realign(resampler.Unrounded(volume)) : resampler.Resample(volume, mapping)
            );
            if (job.Components is { } convention)
            {
                var axes = (convention.AxesOf(source), convention.AxesOf(volumes[0].Grid));
                Reorientation.Apply(volumes, convention.EntriesIn(file), mapping.Transform, axes, pool, cancellation);
            }
            volumes = Array.ConvertAll(volumes, volume => AsWritten(resampler.Store(volume)));
            return isLabels && resampler.Clipped > 0
                ? throw new BadInputException($"the type {stored.Name} cannot hold its labels")
                : volumes;
        }
        IEnumerable<string> Warnings()
        {
            foreach (string warning in file.Warnings)
                yield return warning;
            if (isLabels && interpolation.Blends() && !job.HeaderOnly)
                yield return $"it {(isDeclared ? "holds" : "seems to hold")} labels, and blending them invents values; leave out --interpolation";
            else if (isLabels && !isDeclared && job.Interpolation is null)
                yield return "it seems to hold labels, so its values are not blended; --interpolation overrules this";
            if (file.Traits.Kind == ValueKind.Vectors && job.Components is null)
                yield return "its vectors or tensors were moved, but not rotated; give their convention with --vectors or --tensors";
            if (ChecksSpace && ChainChecks.OfImage(record, chain.Frames) is { } misplaced)
                yield return misplaced;
            if (resampler.IsBlank)
                yield return "none of its content reaches the output, which is blank; check its space and the direction (--inverse)";
            if (resampler.Clipped > 0)
                yield return $"{resampler.Clipped} values lie outside the range of {stored.Name}, and are clipped";
        }
        var series = input
            .In(chain.Frames.Fixed, resampled: !job.HeaderOnly)
            .SelectGroups(components, volumes => InputFile.Reading(job.Image.Path, () => Carry(volumes)));
        return (series, Warnings());
    }

    /// <summary>Rotates each volume's direction by the typical rotation of its transform.</summary>
    public DiffusionTable Rotated(DiffusionTable table, Grid output)
    {
        Affine PoseOf(Mapping mapping) => mapping.Transform.TypicalTangent(output);
        Affine? pose = common is null ? null : PoseOf(common);
        Vec3 Rotate(Vec3 direction, int i) => GradientTable.Rotated(direction, file.Grid, pose ?? PoseOf(MappingOf(i)), output);
        return table with { Directions = [.. table.Directions.Select(Rotate)] };
    }

    private bool MayHoldLabels =>
        file is { Traits.Kind: ValueKind.Plain, IsColour: false } && job is { Components: null, HeaderOnly: false };

    /// <summary>A warp's substitute for its moving grid says nothing of the image, unless that is a picture.</summary>
    private bool ChecksSpace => chain.StatesSource || job.Ends.Source is not null || record.Dimensions() == 2;

    private static Image Moved(Image image, Affine map) =>
        map == Affine.Identity
            ? image
            : image with
            {
                Grid = image.Grid with { VoxelToWorld = map * image.Grid.Flattened().VoxelToWorld },
            };

    private Mapping MappingOf(int? volume) =>
        chain.MappingOf(volume) is var mapping && target is null ? mapping : mapping with { Target = target };

    private Grid? ChosenGrid()
    {
        var own = chain.Frames.Fixed.ToGrid()
            ?? throw new BadInputException(
                $"{chain.Frames.Fixed.Path}: it has no grid to resample onto; give one with --reference"
            );
        if (KeepsResolution)
        {
            double factor = (double)record.Size![0] / chain.Frames.Moving.Size![0];
            long Scaled(int axis) =>
                Math.Max(
                    1,
                    (long)
                        Math.Round(
                            own.Size(axis)
                                * (
                                    own.Size(axis) == chain.Frames.Moving.Size[axis]
                                        ? (double)record.Size[axis] / own.Size(axis)
                                        : factor
                                )
                        )
                );
            return Grid.Allows(Scaled(0), Scaled(1), 1) ? own.Resized((int)Scaled(0), (int)Scaled(1), 1) : throw TooLarge();
        }
        return job.Spacing switch
        {
            null => null,
            [var all] => own.WithSpacing(new(all, all, all)) ?? throw TooLarge(),
            [var x, var y, ..] steps when steps.Length == own.Dimensions => own.WithSpacing(new(x, y, steps[^1]))
                ?? throw TooLarge(),
            _ => throw new BadInputException($"--spacing takes one number, or {own.Dimensions} for this grid"),
        };
    }

    private static BadInputException TooLarge() =>
        new($"the output would exceed the limit of {Grid.MaxVoxels} voxels in all and {Grid.MaxSide} a side");

    private Image AsWritten(Image volume)
    {
        var onto = chain.Frames.Fixed;
        if (KeepsResolution && onto.Space == InputRecord.Pixels && !job.HeaderOnly)
            volume = volume with { Grid = volume.Grid with { VoxelToWorld = Affine.Identity } };
        // NRRD and MetaImage use LPS, so a picture's pixel coordinates are converted to match ITK's.
        return onto.IsPicture() && ImageWriter.EndingOf(job.Output) is ".nrrd" or ".nhdr" or ".mha" or ".mhd"
            ? Moved(volume, Affine.RasToLps)
            : volume;
    }
}
