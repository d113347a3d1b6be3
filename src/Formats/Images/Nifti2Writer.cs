using System.Text;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Formats.Files;
using MedReg.Formats.Text;

namespace MedReg.Formats.Images;

/// <summary>Writes NIfTI-2, which stores geometry and scaling exactly, to upload a multi-file image as one file.</summary>
internal static class Nifti2Writer
{
    private const string TraitsMark = "medreg traits 1 ",
        DiffusionMark = "medreg diffusion 1 ";

    private const int CommentStart = NiftiHeader.Size2 + 12,
        MaxCommentBytes = 4 << 20;

    /// <summary>
    /// The traits that <see cref="Write(Stream, Image, ImageTraits)"/> stored in a header extension; null for any other file.
    /// </summary>
    public static ImageTraits? TraitsIn(NiftiHeader header) =>
        header.Comment is { } comment && comment.StartsWith(TraitsMark, StringComparison.Ordinal)
            ? ImageTraits.Parse(comment[TraitsMark.Length..]).OfOneVolume() with
            {
                Palette = null,
            }
            : null;

    /// <summary>The table that was stored with a diffusion series; null for any other file.</summary>
    public static DiffusionTable? DiffusionIn(string path, NiftiHeader header, int volumes)
    {
        if (header.Size != NiftiHeader.Size2 || header.DataOffset is <= CommentStart or > MaxCommentBytes)
            return null;
        string comment = Encoding.ASCII.GetString([.. InputFile.Start(path, (int)header.DataOffset).Skip(CommentStart)]);
        if (!comment.StartsWith(DiffusionMark, StringComparison.Ordinal))
            return null;
        double[][] rows =
        [
            .. Numbers.List(comment[DiffusionMark.Length..].TrimEnd('\0'), "its diffusion table", 4 * volumes).Chunk(4),
        ];
        return new([.. rows.Select(row => new Vec3(row[0], row[1], row[2]))], [.. rows.Select(row => row[3])]);
    }

    public static void Write(Stream stream, Image image, ImageTraits traits) =>
        Write(stream, ImageSeries.Of(image), TraitsMark + traits.ToJson());

    public static void Write(Stream stream, ImageSeries series, DiffusionTable table) =>
        Write(
            stream,
            series,
            DiffusionMark
                + Numbers.Join(
                    table
                        .Directions.Zip(table.BValues!)
                        .SelectMany(each => new[] { each.First.X, each.First.Y, each.First.Z, each.Second })
                )
        );

    private static void Write(Stream stream, ImageSeries series, string note)
    {
        byte[] comment = Encoding.ASCII.GetBytes(note);
        int extension = (8 + comment.Length + 16) / 16 * 16;
        var header = new byte[NiftiHeader.Size2 + 4 + extension];
        void Put<T>(int offset, params ReadOnlySpan<T> values)
            where T : struct => NiftiWriter.Put(header, offset, values);
        var (grid, voxels, slope, intercept) = series.First;
        Put(0, NiftiHeader.Size2);
        Put(4, "n+2\0\r\n\x1A\n"u8);
        Put(12, Array.Find(NiftiHeader.DataTypes, entry => entry.Type == voxels.Type).Code, (short)(8 * voxels.Type.Bytes()));
        Put<long>(16, series.Count > 1 ? 4 : 3, grid.Width, grid.Height, grid.Depth, series.Count, 1, 1, 1);
        Put(104, 1, grid.Spacing.X, grid.Spacing.Y, grid.Spacing.Z, series.TimeStep);
        Put<long>(168, header.Length);
        Put(176, slope, intercept);
        Put(344, 0, 1);
        Put<double>(400, grid.VoxelToWorld.ToRows());
        Put(NiftiHeader.Size2, 1, extension, NiftiHeader.CommentCode);
        comment.CopyTo(header, CommentStart);
        stream.Write(header);
        RawVoxels.Write(stream, series.Volumes);
    }
}
