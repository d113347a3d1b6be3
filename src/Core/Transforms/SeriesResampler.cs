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
    private bool hadContent,
        hasContent;

    /// <summary>The value outside the image; null for each volume's background.</summary>
    public double? Fill { get; init; }

    /// <summary>Whether to smooth a volume that is sampled more coarsely than it is stored.</summary>
    public bool Antialias { get; init; }

    /// <summary>The number of values that lay outside the range of the output's type.</summary>
    public long Clipped { get; private set; }

    /// <summary>Whether every output was constant, though an input was not.</summary>
    public bool IsBlank => hadContent && !hasContent;

    /// <summary>Resamples a volume. Unless it has the output's type, the values are left unrounded for <see cref="Store"/>.</summary>
    public Image Resample(Image volume, Mapping mapping)
    {
        if (Fill is { } given && !stored.CanRepresent(given))
            throw new BadInputException(
                $"its type, {stored.Name}, cannot hold the fill {given}; choose another type for the output"
            );
        double fill = Fill ?? Background.For(volume, interpolation);
        hadContent = hadContent || !volume.IsConstant();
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

    /// <summary>The volume itself if it has the output's type, and otherwise in floats that hold its values exactly.</summary>
    public Image Unrounded(Image volume) =>
        StoredType.Of(volume) == stored ? volume
        : volume.Voxels.Type.Bytes() <= sizeof(short) || volume.Voxels.Type == ScalarType.Float32 ? volume.AsFloats()
        : new StoredType(ScalarType.Float64).Convert(volume, out _);

    public Image Store(Image volume)
    {
        volume = stored.Convert(volume, out long clipped);
        Clipped += clipped;
        return volume;
    }
}
