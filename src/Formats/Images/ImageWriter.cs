using MedReg.Core.Boxes;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Numerics;
using MedReg.Formats.Files;
using MedReg.Formats.Stores;

namespace MedReg.Formats.Images;

/// <summary>Writes an image in the format given by its file extension.</summary>
internal static class ImageWriter
{
    private static readonly string[] Endings =
    [
        ".nii.gz",
        ".nii",
        ".nrrd",
        ".nhdr",
        ".mha",
        ".mhd",
        ".png",
        ".tif",
        ".tiff",
        ZarrWriter.Ending,
    ];

    public static string EndingOf(string path) =>
        Array.Find(Endings, ending => path.EndsWith(ending, StringComparison.OrdinalIgnoreCase))
        ?? throw new BadInputException($"{path}: the name must end in one of {string.Join(' ', Endings)}");

    public static bool IsImage(string path) =>
        Array.Exists(Endings, ending => path.EndsWith(ending, StringComparison.OrdinalIgnoreCase));

    public static bool IsPicture(string path) => EndingOf(path) is ".png" or ".tif" or ".tiff";

    public static bool HoldsScaling(string path) => EndingOf(path) is ".nii" or ".nii.gz";

    /// <summary>The type in which values are written to a format without a scaling.</summary>
    public static StoredType Unscaled(StoredType stored) =>
        stored is { Slope: 1, Intercept: 0 } ? stored : new(stored.Type.Bytes() > 2 ? ScalarType.Float64 : ScalarType.Float32);

    /// <summary>A warning if the format loses geometry or other tools will refuse the file; otherwise null.</summary>
    public static string? Caveat(string path, Grid grid) =>
        EndingOf(path) switch
        {
            ".nii" or ".nii.gz" when !grid.VoxelToWorld.HasRightAngles =>
                "its grid has shear, which ITK-based tools refuse in a NIfTI file; they take it as .nrrd or .mha, "
                    + "which 'medreg apply' can write",
            ".tif" or ".tiff" when grid.Depth > 1 =>
                "a TIFF stack keeps the voxel size, but neither the position nor the orientation",
            ZarrWriter.Ending when !ZarrWriter.Holds(grid) =>
                "OME-Zarr has no rotated or reversed axes, so it keeps the voxel size, but neither "
                    + "the position nor the orientation",
            _ => null,
        };

    /// <summary>Compresses on the pool's threads, or on the calling thread if there is no pool.</summary>
    public static void Write(IOutputs outputs, string path, ImageSeries series, ComputePool? pool = null)
    {
        string ending = EndingOf(path),
            rawPath = Path.ChangeExtension(path, ".raw");
        if (!HoldsScaling(path))
            series = series.Select(image => Unscaled(StoredType.Of(image)).Convert(image, out _));
        if (ending == ZarrWriter.Ending)
        {
            var boxes = new BoxSeries(BoxSource.Of(series.First), series.Rest.Select(BoxSource.Of), series.Count)
            {
                Channels = series.Channels,
                Traits = series.Traits,
                TimeStep = series.TimeStep,
            };
            BoxWriter.Write(outputs, path, boxes, pool, CancellationToken.None);
            return;
        }
        string? rawName = ending is ".nhdr" or ".mhd" ? Path.GetFileName(rawPath) : null;
        if (rawName is not null && rawName.Any(char.IsControl))
            throw new BadInputException($"{path}: a header cannot name a file with control characters");
        if (rawName is not null)
            outputs.Write(rawPath, stream => TextHeaderWriters.Body(stream, series));
        outputs.Write(path, stream =>
        {
            if (ending is ".nii" or ".nii.gz")
                NiftiWriter.Write(stream, series, zipped: ending == ".nii.gz", pool);
            else if (ending is ".nrrd" or ".nhdr")
                TextHeaderWriters.Nrrd(stream, series, rawName, pool);
            else if (ending is ".mha" or ".mhd")
                TextHeaderWriters.MetaImage(stream, series, rawName);
            else if (ending == ".png")
                PngWriter.Write(stream, series);
            else
                TiffWriter.Write(stream, series);
        });
    }
}
