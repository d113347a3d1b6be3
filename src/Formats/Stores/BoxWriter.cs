using MedReg.Core.Boxes;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Numerics;
using MedReg.Formats.Files;
using MedReg.Formats.Images;

namespace MedReg.Formats.Stores;

/// <summary>Writes volumes that are read box by box, in the format given by the output's name.</summary>
internal static class BoxWriter
{
    public static void Write(IOutputs outputs, string path, BoxSeries series, ComputePool? pool, CancellationToken cancellation)
    {
        string ending = ImageWriter.EndingOf(path);
        var pass = new PyramidPass(pool, cancellation)
        {
            IsLabels = series.Traits.Kind == ValueKind.Labels,
            Folder = ending == ZarrWriter.Ending ? Path.GetDirectoryName(Path.GetFullPath(path)) : null,
        };
        var grid = series.Grid;
        bool isOnePicture = grid.Depth == 1 && series.Count == series.Channels,
            isPlanar = series.Channels == 1 && !series.Traits.HasComponents && !ImageWriter.IsPicture(path);
        if (ending == ZarrWriter.Ending)
            outputs.WriteFolder(path, folder => new ZarrWriter(series).Write(folder, pass));
        else if (ending is ".tif" or ".tiff" && isOnePicture && series.Traits.Palette is null)
            outputs.Write(path, stream => new SlideWriter(series).Write(stream, pass));
        else if (isPlanar && grid.Depth > 1 && Math.Max(Math.Max(grid.Width, grid.Height), grid.Depth) <= Grid.MaxSide)
            ImageWriter.Write(outputs, path, InSlabs(series, pool, cancellation), pool);
        else if (grid.FitsInMemory)
            ImageWriter.Write(outputs, path, Whole(series, pool, cancellation), pool);
        else
            throw new BadInputException(
                $"{path}: an image of this size and kind needs OME-Zarr (.ome.zarr), or for one picture OME-TIFF (.ome.tif)"
            );
    }

    private static ImageSeries Whole(BoxSeries series, ComputePool? pool, CancellationToken cancellation) =>
        Described(
            series,
            series.First.Gather(series.First.Whole, pool, cancellation),
            series.Rest.Select(volume => volume.Gather(volume.Whole, pool, cancellation))
        );

    /// <summary>
    /// The writers take the header from the first image and then write all images' voxels, so a first one without any leads.
    /// </summary>
    private static ImageSeries InSlabs(BoxSeries series, ComputePool? pool, CancellationToken cancellation)
    {
        const int ThickestSlab = 32;
        var (type, slope, intercept) = series.First.Stored;
        long planeBytes = (long)series.Grid.Width * series.Grid.Height * type.Bytes();
        var slab = series.First.Whole with
        {
            Depth = (int)Math.Clamp(Math.Min(MemoryBudget.CacheBytes / 3, 1 << 30) / planeBytes, 1, ThickestSlab),
        };
        Image Read(BoxSource volume, VoxelBox box)
        {
            var image = volume.Gather(box, pool, cancellation);
            series.Advance(box.Count);
            return image;
        }
        var slabs = series.Volumes.SelectMany(volume =>
            volume.Whole.Tiles(slab).Select(box => Read(volume, box.Within(volume.Whole)))
        );
        return Described(series, new(series.Grid, Voxels.Allocate(type, 0), slope, intercept), slabs);
    }

    private static ImageSeries Described(BoxSeries series, Image first, IEnumerable<Image> rest) =>
        new(first, rest, series.Count, series.TimeStep) { Channels = series.Channels, Traits = series.Traits };
}
