using System.IO.Compression;
using System.Runtime.InteropServices;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;

namespace MedReg.Formats.Images;

/// <summary>Single-file NIfTI-1.</summary>
internal static class NiftiWriter
{
    private const int DataOffset = NiftiHeader.Size1 + 4;
    private const short ScannerCode = 1;
    private const byte MillimetresAndSeconds = 2 | 8;

    public static void Write(Stream stream, ImageSeries series, bool zipped)
    {
        using var zipper = zipped ? new GZipStream(stream, CompressionLevel.Fastest, leaveOpen: true) : null;
        var output = zipper ?? stream;
        output.Write(Header(series));
        RawVoxels.Write(output, series.Volumes);
    }

    private static byte[] Header(ImageSeries series)
    {
        var header = new byte[DataOffset];
        void Put<T>(int offset, params ReadOnlySpan<T> values)
            where T : struct => MemoryMarshal.AsBytes(values).CopyTo(header.AsSpan(offset));
        var (grid, voxels, slope, intercept) = series.First;
        var map = grid.VoxelToWorld;
        var spacing = grid.Spacing;
        double handedness = map.Determinant < 0 ? -1 : 1;
        var axes = map * Affine.Scaling(1 / spacing.X, 1 / spacing.Y, handedness / spacing.Z);
        var rotation = Rotations.Nearest(axes);
        // A qform cannot hold shear, and a wrong one would mislead the tools that prefer it.
        bool sheared = (axes.X - rotation.X).Length + (axes.Y - rotation.Y).Length + (axes.Z - rotation.Z).Length > 1e-4;
        var quaternion = Rotations.ToQuaternion(rotation).Vector;

        Put(0, NiftiHeader.Size1);
        Put<short>(
            40,
            (short)(series.Count > 1 ? 4 : grid.Dimensions),
            (short)grid.Width,
            (short)grid.Height,
            (short)grid.Depth,
            (short)series.Count,
            1,
            1,
            1
        );
        Put(70, Array.Find(NiftiHeader.DataTypes, entry => entry.Type == voxels.Type).Code, (short)(8 * voxels.Type.Bytes()));
        Put(
            76,
            (float)handedness,
            (float)spacing.X,
            (float)spacing.Y,
            (float)spacing.Z,
            series.TimeStep > 0 ? (float)series.TimeStep : 1,
            1,
            1,
            1
        );
        Put(108, DataOffset, (float)slope, (float)intercept);
        Put(123, MillimetresAndSeconds);
        Put(252, sheared ? (short)0 : ScannerCode, ScannerCode);
        Put(
            256,
            (float)quaternion.X,
            (float)quaternion.Y,
            (float)quaternion.Z,
            (float)map.Shift.X,
            (float)map.Shift.Y,
            (float)map.Shift.Z
        );
        Put<float>(280, Array.ConvertAll(map.ToRows(), value => (float)value));
        Put(344, "n+1\0"u8);
        return header;
    }
}
