using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Formats.Files;

namespace MedReg.Formats.Images;

/// <summary>FreeSurfer's MGH and MGZ. The header places the volume by its centre, in RAS.</summary>
internal static class MghReader
{
    private const int DataOffset = 284;

    /// <summary>The version word holds an intent above its lowest byte.</summary>
    private const int LabelIntent = 1;

    public static ImageFile Open(string path, BinaryHeader header)
    {
        var type = header.Int32(20) switch
        {
            0 => ScalarType.UInt8,
            1 => ScalarType.Int32,
            3 => ScalarType.Float32,
            4 => ScalarType.Int16,
            10 => ScalarType.UInt16,
            var code => throw new BadInputException($"the MGH data type {code} is not supported"),
        };
        Vec3 Triple(int index) =>
            new(header.Single(30 + 12 * index), header.Single(34 + 12 * index), header.Single(38 + 12 * index));
        bool oriented = header.Int16(28) > 0;
        var axes = oriented
            ? new Affine(Triple(1) * Triple(0).X, Triple(2) * Triple(0).Y, Triple(3) * Triple(0).Z, default)
            : new Affine(new(-1, 0, 0), new(0, 0, -1), new(0, 1, 0), default);
        var width = header.Int32(4);
        var height = header.Int32(8);
        var depth = header.Int32(12);
        var grid = ImageFile.CheckedGrid(
            width,
            height,
            depth,
            axes.Pinned(new Vec3(width, height, depth) / 2, oriented ? Triple(4) : default)
        );
        int volumes = ImageFile.CheckedVolumeCount(header.Int32(16));
        var voxels = RawVoxels.Read(
            () => RawVoxels.Skip(InputFile.OpenUnzipped(path), DataOffset),
            type,
            grid.Count,
            volumes,
            bigEndian: true
        );
        return new("MGH", grid, type, volumes, voxels.Select(volume => new Image(grid, volume)), [path])
        {
            TimeStep = volumes > 1 ? TimeStepAfter(path, (long)grid.Count * volumes * type.Bytes()) : 0,
            Traits = new() { Kind = header.Int32(0) >> 8 == LabelIntent ? ValueKind.Labels : ValueKind.Plain },
            Warnings = oriented ? [] : ["its header gives no orientation, so the orientation is a guess (coronal)"],
        };
    }

    /// <summary>The repetition time, in milliseconds, is the first of the optional fields that follow the voxels.</summary>
    private static double TimeStepAfter(string path, long voxelBytes)
    {
        using var stream = RawVoxels.Skip(InputFile.OpenUnzipped(path), DataOffset + voxelBytes);
        var field = new byte[sizeof(float)];
        if (stream.ReadAtLeast(field, field.Length, throwOnEndOfStream: false) < field.Length)
            return 0;
        double milliseconds = new BinaryHeader(field, BigEndian: true).Single(0);
        return double.IsFinite(milliseconds) && milliseconds > 0 ? milliseconds / 1000 : 0;
    }
}
