using MedReg.Core.Boxes;
using MedReg.Core.Imaging;
using MedReg.Core.Numerics;

namespace MedReg.Core.Transforms;

/// <summary>Resamples the volumes of one file, and counts what is lost.</summary>
/// <param name="interpolation">How to interpolate.</param>
/// <param name="stored">The type of the output.</param>
/// <param name="pool">Threads.</param>
/// <param name="cancellation">Checked between rows.</param>
internal sealed class SeriesResampler(
    Interpolation interpolation,
    StoredType stored,
    ComputePool pool,
    CancellationToken cancellation
)
{
    private readonly List<ResampledSource.Tally> tallies = [];
    private long clipped;
    private bool hadContent,
        hasContent;

    public StoredType Stored => stored;

    /// <summary>The value outside the image; null for each volume's background.</summary>
    public double? Fill { get; init; }

    /// <summary>Whether to smooth a volume that is sampled more coarsely than it is stored.</summary>
    public bool Antialias { get; init; }

    /// <summary>The number of values that lay outside the range of the output's type.</summary>
    public long Clipped => clipped + tallies.Sum(tally => tally.Clipped);

    /// <summary>Whether every output was constant, though an input was not.</summary>
    public bool IsBlank => hadContent && !hasContent && !tallies.Exists(tally => tally.ReachesSource);

    /// <summary>
    /// Resamples a volume. Unless it has the output's type, the values are left unrounded for <see cref="Store"/>.
    /// </summary>
    public Image Resample(Image volume, Mapping mapping)
    {
        double fill = FillFor(volume);
        volume = Unrounded(volume);
        if (Antialias && mapping.Target?.Flattened() is { } target)
        {
            var toVoxel = volume.Grid.Flattened().VoxelToWorld.Inverse();
            var steps = toVoxel * mapping.Transform.TypicalTangent(target) * target.VoxelToWorld;
            volume = Antialiasing.Smoothed(
                volume,
                target.Dimensions == 2 ? steps with { Z = default } : steps,
                pool,
                cancellation
            );
        }
        var resampled = mapping.Resample(volume, interpolation, fill, pool, cancellation);
        hasContent = hasContent || !resampled.IsConstant();
        return resampled;
    }

    /// <summary>Resamples a volume as its boxes are read.</summary>
    public BoxSource Resample(BoxSource volume, Mapping mapping)
    {
        var resampled = mapping.Resample(
            volume,
            interpolation,
            FillFor(volume.Grid.IsLarge ? volume.Sample() : volume.Read(volume.Whole)),
            stored,
            Antialias
        );
        tallies.Add(resampled.Counts);
        return resampled;
    }

    /// <summary>The volume itself if it has the output's type, and otherwise in floats that hold its values exactly.</summary>
    public Image Unrounded(Image volume) =>
        StoredType.Of(volume) == stored ? volume
        : volume.Voxels.Type.Bytes() <= sizeof(short) || volume.Voxels.Type == ScalarType.Float32 ? volume.AsFloats()
        : new StoredType(ScalarType.Float64).Convert(volume, out _);

    public Image Store(Image volume)
    {
        volume = stored.Convert(volume, out long count);
        clipped += count;
        return volume;
    }

    private double FillFor(Image volume)
    {
        if (Fill is { } given && !stored.CanRepresent(given))
            throw new BadInputException(
                $"its type, {stored.Name}, cannot hold the fill {given}; choose another type for the output"
            );
        hadContent = hadContent || !volume.IsConstant();
        return Fill ?? Background.For(volume, interpolation);
    }
}
