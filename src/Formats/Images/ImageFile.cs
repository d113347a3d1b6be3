using MedReg.Core.Boxes;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Formats.Stored;
using MedReg.Formats.Stores;

namespace MedReg.Formats.Images;

/// <summary>An image file whose header has been read. Its voxels are read when <see cref="Volumes"/> is enumerated.</summary>
/// <param name="Format">The format's display name.</param>
/// <param name="Grid">In RAS millimetres, or in pixels for a picture.</param>
/// <param name="Type">The stored type.</param>
/// <param name="VolumeCount">More than one for a 4-D series.</param>
/// <param name="Volumes">Reads the volumes one at a time.</param>
/// <param name="Files">Every file that the image is made of.</param>
internal sealed record ImageFile(
    string Format,
    Grid Grid,
    ScalarType Type,
    int VolumeCount,
    IEnumerable<Image> Volumes,
    string[] Files
)
{
    public const int MaxVolumes = 32767;

    /// <summary>Warnings about assumptions made while reading.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>Seconds between the volumes of a series; zero when unknown.</summary>
    public double TimeStep { get; init; }

    /// <summary>Opens the volume of that number without reading it whole; null if the format cannot.</summary>
    public Func<int, BoxSource>? Boxes { get; init; }

    /// <summary>The b-values and directions that a DICOM series states.</summary>
    public DiffusionTable? Diffusion { get; init; }

    /// <summary>Whether it is a PNG, JPEG or TIFF, which have no geometry.</summary>
    public bool IsPicture { get; init; }

    /// <summary>The number of consecutive volumes that form the channels of one image.</summary>
    public int Channels { get; init; } = 1;

    public bool IsColour => Channels > 1;

    public ImageTraits Traits { get; init; } = ImageTraits.None;

    public string Space => IsPicture && Traits.Spacing is null ? InputRecord.Pixels : InputRecord.Ras;

    /// <summary>
    /// A volume from which boxes can be read in any order. This may first copy it to a temporary file, or to memory.
    /// </summary>
    public BoxSource BoxesOf(int volume) =>
        Boxes is null || !Grid.IsLarge ? BoxSource.Of(Volumes.ElementAt(volume)) : ScratchVolume.Compact(Boxes(volume)).On(Grid);

    public InputRecord RecordAs(string path, string sha256) =>
        InputRecord.Of(path, sha256, Space, Grid) with
        {
            SpaceCode = Traits.SpaceCode > 0 ? Traits.SpaceCode : null,
            Spacing = Traits.Spacing,
            Readings = Traits.Readings.Length > 0 ? Traits.Readings : null,
        };

    /// <summary>Refuses sizes beyond the limit before anything is allocated.</summary>
    public static Grid CheckedGrid(long width, long height, long depth, Affine voxelToWorld) =>
        Grid.Allows(width, height, depth) || Math.Min(Math.Min(width, height), depth) < 1
            ? CheckedGridInBoxes(width, height, depth, voxelToWorld)
            : throw TooLarge(width, height, depth, Grid.MaxVoxels, Grid.MaxSide);

    /// <summary>For a format that is read in boxes.</summary>
    public static Grid CheckedGridInBoxes(long width, long height, long depth, Affine voxelToWorld)
    {
        if (width < 1 || height < 1 || depth < 1)
            throw new BadInputException($"the header gives an impossible size, {width} x {height} x {depth}");
        if (!Grid.AllowsInBoxes(width, height, depth))
            throw TooLarge(width, height, depth, Grid.MaxVoxelsInBoxes, Grid.MaxSideInBoxes);
        // A slice needs no thickness, and many writers leave it zero.
        if (depth == 1 && !voxelToWorld.IsInvertible)
            voxelToWorld = voxelToWorld with { Z = voxelToWorld.X.Cross(voxelToWorld.Y).Normalised() };
        var grid = new Grid((int)width, (int)height, (int)depth, voxelToWorld);
        static bool Plausible(double spacing) => spacing is > 1e-7 and < 1e7;
        if (
            !voxelToWorld.IsInvertible
            || !Plausible(grid.Spacing.X)
            || !Plausible(grid.Spacing.Y)
            || !Plausible(grid.Spacing.Z)
            || voxelToWorld.Shift.Length > 1e9
        )
        {
            throw new BadInputException("the header's voxel-to-world matrix is singular, out of range or not finite");
        }
        return grid;
    }

    public static int CheckedVolumeCount(double count) =>
        count is >= 1 and <= MaxVolumes
            ? (int)count
            : throw new BadInputException($"the header claims {count} volumes; the limit is from 1 to {MaxVolumes}");

    private static BadInputException TooLarge(long width, long height, long depth, long voxels, int side) =>
        new($"the header claims {width} x {height} x {depth} voxels; the limit is {voxels} in all and {side} a side");
}
