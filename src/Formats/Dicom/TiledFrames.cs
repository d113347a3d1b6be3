using MedReg.Core.Geometry;

namespace MedReg.Formats.Dicom;

/// <summary>
/// Takes apart a frame into which a whole volume is tiled: a mosaic of Siemens', or a grid of United Imaging's.
/// </summary>
internal static class TiledFrames
{
    /// <summary>The frame itself, unless it is tiled.</summary>
    public static IEnumerable<DicomSlice> SlicesOf(DicomSlice frame)
    {
        string[] type = frame.File.Header.Texts(DicomTag.ImageType);
        return type.Contains("MOSAIC") ? OfSiemens(frame)
            : type.Contains("VFRAME") || type.Contains("GRID") ? OfUnitedImaging(frame)
            : [frame];
    }

    /// <summary>Gives all volumes the first one's position, since a scanner that tracks the head changes it.</summary>
    public static DicomSlice[] OnFirstVolume(DicomSlice[] slices, List<string> warnings)
    {
        var first = slices.MinBy(slice => slice.Time)!;
        if (first.Tile.Width == first.Layout.Columns)
            return slices;
        var planes = slices
            .Where(slice => slice.File.Path == first.File.Path)
            .ToLookup(slice => slice.Tile, slice => slice.Plane);
        var placed = Array.ConvertAll(slices, slice => slice with { Plane = planes[slice.Tile].FirstOrDefault(slice.Plane) });
        double moved = slices.Zip(placed).Max(pair => (pair.First.Plane.Corner - pair.Second.Plane.Corner).Length);
        if (moved > 0.01)
            warnings.Add($"its volumes lie up to {moved:G3} mm apart, and all are given the place of the first");
        return placed;
    }

    /// <summary>The header's position is that of a slice as large as the whole frame.</summary>
    private static IEnumerable<DicomSlice> OfSiemens(DicomSlice frame)
    {
        var header = frame.File.Header;
        var (_, _, columns, rows) = frame.Tile;
        if (StatedCount(header) is not { } count)
        {
            count = CountByMatrix(frame);
            frame = frame with
            {
                Assumption = $"its header does not count the slices of its mosaic, so all {count} tiles are taken",
            };
        }
        int side = (int)Math.Ceiling(Math.Sqrt(count));
        if (count < 1 || side > Math.Min(columns, rows))
            throw new BadInputException("it is a Siemens mosaic, but nothing in its header counts its slices");
        var (corner, across, down) = frame.Plane;
        corner += (across * columns + down * rows) * (1 - 1.0 / side) / 2;
        // The slice order may be opposite to the cross product of the row and column directions.
        bool isReversed =
            SiemensHeader.Field(header, "SliceNormalVector") is [var x, var y, var z, ..]
            && Affine.RasToLps.Apply(new(x, y, z)).Dot(frame.Plane.Normal) < 0;
        var step = frame.Plane.Normal * (isReversed ? -frame.Thickness : frame.Thickness);
        return Enumerable.Range(0, (int)count).Select(i => TileOf(frame, i, side, side, corner + step * i));
    }

    /// <summary>The protocol counts slabs, so it gives the number of slices only if that exceeds 1.</summary>
    private static double? StatedCount(DataSet header) =>
        SiemensHeader.Field(header, "NumberOfImagesInMosaic") is [> 0 and var stated, ..] ? stated
        : header.UInt16(DicomTag.SiemensImagesInMosaic) is > 0 and var images ? images
        : header.Doubles(DicomTag.SiemensSliceTimes).Length is > 1 and var times ? times
        : SiemensHeader.ProtocolSlices(header) is > 1 and var slices ? slices
        : null;

    /// <summary>The number of tiles, from the number of frequency samples along a row or a column; 0 if unknown.</summary>
    private static int CountByMatrix(DicomSlice frame)
    {
        var (pixels, samples) = frame.File.Header.Words(DicomTag.AcquisitionMatrix) switch
        {
            [> 0 and var alongRow, _, _, _] => (frame.Layout.Columns, (int)alongRow),
            [_, > 0 and var alongColumn, _, _] => (frame.Layout.Rows, (int)alongColumn),
            _ => (0, 1),
        };
        return pixels % samples == 0 ? pixels / samples * (pixels / samples) : 0;
    }

    /// <summary>
    /// Each tile has its own position in a private sequence. There are only as many rows of tiles as they fill.
    /// </summary>
    private static IEnumerable<DicomSlice> OfUnitedImaging(DicomSlice frame)
    {
        var tiles = frame.File.Header.Items(DicomTag.UihTileSequence);
        int across = (int)Math.Ceiling(Math.Sqrt(tiles.Count)),
            down = tiles.Count == 0 ? 0 : (tiles.Count + across - 1) / across;
        double stated = frame.File.Header.Key(DicomTag.UihSliceCount);
        if (
            tiles.Count == 0
            || (stated != 0 && stated != tiles.Count)
            || across > frame.Layout.Columns
            || down > frame.Layout.Rows
        )
            throw new BadInputException(
                "its slices are tiled into one frame, but the private sequence that places them is missing"
            );
        Vec3 CornerOf(DataSet tile) =>
            tile.Decimals(DicomTag.ImagePosition, 3) is [var x, var y, var z, ..]
                ? Affine.RasToLps.Apply(new(x, y, z))
                : throw new BadInputException("one of its tiles has no position");
        frame = frame with { IsPlaced = frame.File.Header.Bytes(DicomTag.ImageOrientation) is not null };
        return tiles.Select((tile, i) => TileOf(frame, i, across, down, CornerOf(tile)));
    }

    private static DicomSlice TileOf(DicomSlice frame, int index, int across, int down, Vec3 corner)
    {
        int width = frame.Layout.Columns / across,
            height = frame.Layout.Rows / down;
        return frame with
        {
            Plane = frame.Plane with { Corner = corner },
            Tile = (index % across * width, index / across * height, width, height),
        };
    }
}
