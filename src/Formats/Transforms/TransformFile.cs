using System.Text;
using MedReg.Core;
using MedReg.Core.Geometry;
using MedReg.Core.Transforms;
using MedReg.Formats.Files;
using MedReg.Formats.Images;
using MedReg.Formats.Stored;
using MedReg.Formats.Text;

namespace MedReg.Formats.Transforms;

/// <summary>Transforms to and from other tools. docs/applying.md gives each convention.</summary>
internal static class TransformFile
{
    public const int MaxBytes = 16 << 20;

    /// <summary>The convention of a bare matrix between medreg's own worlds.</summary>
    public const string Own = "medreg";

    /// <summary>The error that a matrix's last row may have from rounding in single precision.</summary>
    private const double LastRowRounding = 1e-5;

    /// <summary>For each format, the tool whose image geometry it assumes, and a writer that takes the file name.</summary>
    public static readonly Catalog<(string Tool, Func<Affine, TransformFrames, string, byte[]> Write)> Formats = new(
        "format",
        ("itk", (Tools.Itk, ItkTransformFile.Write)),
        ("plastimatch", (Tools.Itk, ItkTransformFile.WriteForPlastimatch)),
        ("elastix", (Tools.Itk, (map, frames, _) => Bytes(ElastixFile.Write(map, frames)))),
        ("fsl", (Tools.Fsl, (map, frames, _) => Bytes(MatrixText(frames.For(Tools.Fsl, map).Inverse())))),
        ("niftyreg", (Tools.NiftyReg, (map, frames, _) => Bytes(MatrixText(frames.For(Tools.NiftyReg, map))))),
        ("mrtrix", (Tools.Mrtrix, (map, frames, _) => Bytes(MatrixText(frames.For(Tools.Mrtrix, map))))),
        ("freesurfer", ("", (map, frames, _) => Bytes(LtaFile.Write(map, frames)))),
        AfniFormat(TransformFrames.Afni),
        AfniFormat(TransformFrames.AfniCardinal)
    );

    /// <summary>The formats that are a bare matrix, whose convention cannot be detected from the file.</summary>
    public static readonly string[] BareFormats =
    [
        "fsl",
        "niftyreg",
        "mrtrix",
        TransformFrames.Afni,
        TransformFrames.AfniCardinal,
        Own,
    ];

    public static byte[] Export(ResultRecord result, string format, string path) =>
        Export(result.ToTransform(), TransformFrames.Of(result), format, path);

    /// <summary>The extension of <paramref name="path"/> selects among ITK's file formats.</summary>
    public static byte[] Export(ITransform transform, TransformFrames frames, string format, string path) =>
        transform.AsAffine() is { } map
            ? Formats[format].Write(map, frames, path)
            : throw new BadInputException(
                "the transform is quadratic or deformable, which other tools' linear formats cannot hold; "
                    + "write a field, by giving a name that ends in .nii.gz, or use 'medreg apply'"
            );

    /// <summary>The warning is null unless the convention had to be guessed.</summary>
    /// <remarks>An upload must be <paramref name="selfContained"/>: it may not refer to any other file.</remarks>
    public static (Affine Map, string? Warning) Read(
        string path,
        string? bareFormat,
        TransformFrames frames,
        bool selfContained = false
    ) => InputFile.Reading(path, () =>
        {
            var (map, warning) = Parse(path, bareFormat, frames, selfContained);
            Checked([new Pose(map)]);
            return (frames.Dimensions == 2 ? Flattened(map) : map, warning);
        });

    /// <summary>Reads a link of a chain. The convention of a bare matrix is never guessed.</summary>
    /// <param name="path">A matrix file, an ITK file of any parts, or a warp.</param>
    /// <param name="named">The convention that the user names, if any.</param>
    public static ForeignTransform Open(string path, string? named) => InputFile.Reading(path, () =>
        {
            if (ImageReader.IsImage(path))
                return FieldImage.Read(path, named);
            if (ItkPartsOf(path) is { } itk)
                return new([path], frames => new(Checked(itk.Between(frames)))) { Fixed = RecordOf(path, itk.FixedGrid) };
            string text = TextFile.Read(path, MaxBytes);
            ForeignMaps Between(TransformFrames frames)
            {
                var (map, warning) = Read(path, named, frames);
                return new([new Pose(map)], warning);
            }
            if (IsElastix(text))
                return new([path], Between) { Fixed = RecordOf(path, ElastixFile.FixedGrid(text)) };
            if (IsLta(text) && LtaFile.GridsOf(text) is var (source, destination))
                return new([path], Between) { Fixed = RecordOf(path, destination), Moving = RecordOf(path, source) };
            double[] numbers = NumbersOf(text);
            string? format = BareFormatOf(path, named);
            if (!BareFormats.Contains(format))
                throw new BadInputException(
                    "a bare matrix does not say whose it is; put its convention before its name, as in fsl:x.mat: "
                        + string.Join(", ", BareFormats)
                );
            // AFNI writes a row of twelve numbers for each volume.
            ForeignMaps OfVolumes(TransformFrames frames) =>
                new(Checked([.. numbers.Chunk(12).Select(row => new Pose(frames.From(format!, Affine.FromRows(row))))]));
            bool isList =
                format is TransformFrames.Afni or TransformFrames.AfniCardinal && numbers.Length > 12 && numbers.Length % 12 == 0;
            return new ForeignTransform([path], isList ? OfVolumes : Between)
            {
                VoxelTool = format is Tools.Fsl or TransformFrames.AfniCardinal ? format : null,
            };
        });

    public static string MatrixText(Affine map) => string.Concat(map.ToMatrix(3).Select(row => Numbers.Join(row) + "\n"));

    private static (string, (string, Func<Affine, TransformFrames, string, byte[]>)) AfniFormat(string tool) =>
        (tool, (tool, (map, frames, _) => Bytes(Numbers.Join(frames.For(tool, map).ToRows()) + "\n")));

    private static ITransform[] Checked(ITransform[] maps) =>
        Array.Exists(maps, map => map.AsAffine() is { IsInvertible: false } or { Shift.Length: > 1e9 })
            ? throw new BadInputException("the transform is singular or out of range")
            : maps;

    private static InputRecord? RecordOf(string path, Grid? grid) =>
        grid is null ? null : InputRecord.Of(path, sha256: "", InputRecord.Ras, grid);

    private static bool IsElastix(string text) => text.Contains("(Transform");

    private static bool IsLta(string text) => text.Contains("nxforms");

    private static string? BareFormatOf(string path, string? named) =>
        named ?? (path.EndsWith(".1D", StringComparison.OrdinalIgnoreCase) ? TransformFrames.Afni : null);

    private static double[] NumbersOf(string text) =>
        Numbers.List(string.Join(' ', text.Split('\n').Select(line => line.Split('#')[0])), "not a transform that medreg reads");

    /// <summary>Null unless it is one of ITK's files.</summary>
    private static ItkChain? ItkPartsOf(string path, bool selfContained = false)
    {
        var start = InputFile.Start(path, 4096);
        if (ItkMatlabFile.Recognise(start))
            return new(ItkMatlabFile.Read(TextFile.Bytes(path)));
        if (ItkHdf5File.Recognise(start) && selfContained)
            throw new BadInputException("HDF5 may link to other files, so it cannot be uploaded; use 'medreg submit'");
        if (ItkHdf5File.Recognise(start))
            return new(ItkHdf5File.Read(path));
        string text = TextFile.Read(path, MaxBytes);
        return !text.TrimStart().StartsWith('{') && text.Contains("Insight Transform File")
            ? new(ItkTransformFile.Read(text))
            : null;
    }

    private static byte[] Bytes(string text) => Encoding.UTF8.GetBytes(text);

    /// <summary>Removes the out-of-plane rounding errors that conversion from another tool leaves in a 2-D map.</summary>
    private static Affine Flattened(Affine map)
    {
        double outside = Math.Abs(map.X.Z) + Math.Abs(map.Y.Z) + Math.Abs(map.Z.X) + Math.Abs(map.Z.Y) + Math.Abs(map.Shift.Z);
        return outside is > 0 and < 1e-4 ? Affine.FromMatrix(map.ToMatrix(2)) : map;
    }

    private static (Affine, string?) Parse(string path, string? bareFormat, TransformFrames frames, bool selfContained)
    {
        if (ParseMarked(path, frames, selfContained) is not var (map, warning))
            return ParseBare(path, bareFormat, frames);
        return (
            map,
            warning
                ?? (
                    bareFormat is null
                        ? null
                        : $"{path}: it is no bare matrix, so --initial-format or a named convention has no effect"
                )
        );
    }

    /// <summary>Null unless the file identifies its own format.</summary>
    private static (Affine, string?)? ParseMarked(string path, TransformFrames frames, bool selfContained)
    {
        if (ItkPartsOf(path, selfContained) is { } itk)
            return (itk.ToAffine(frames), null);
        string text = TextFile.Read(path, MaxBytes);
        if (text.TrimStart().StartsWith('{'))
        {
            var result = ResultFile.Read(path);
            string? caveat = result.Deformation is null
                ? null
                : $"{path}: a starting pose is linear, so its deformation is left out";
            return (result.ToPose().TangentAt(frames.FixedGrid.Centre), caveat);
        }
        if (IsElastix(text))
            return (ElastixFile.Read(path, frames, selfContained), null);
        if (IsLta(text))
            return LtaFile.Read(text, frames) is var (map, isReversed) && isReversed
                ? (map, $"{path}: it maps the fixed image to the moving one, so its inverse is used")
                : (map, null);
        return null;
    }

    private static (Affine, string?) ParseBare(string path, string? bareFormat, TransformFrames frames)
    {
        double[] values = NumbersOf(TextFile.Read(path, MaxBytes));
        bool EndsIn(params double[] row) =>
            row.Zip(values[^row.Length..]).All(pair => Math.Abs(pair.First - pair.Second) < LastRowRounding);
        var matrix = values.Length switch
        {
            12 => Affine.FromRows(values),
            16 when EndsIn(0, 0, 0, 1) => Affine.FromRows(values),
            9 when frames.Dimensions == 2 && EndsIn(0, 0, 1) => Affine.FromMatrix([.. values.Chunk(3)]),
            _ => throw new BadInputException($"its {values.Length} numbers are not one 4 x 4 matrix that ends in 0 0 0 1"),
        };
        string? format = BareFormatOf(path, bareFormat);
        bool fsl = format is null ? path.EndsWith(".mat", StringComparison.OrdinalIgnoreCase) : format == "fsl";
        string whose = fsl ? "FSL's" : "NiftyReg's or MRtrix's";
        string guess = $"{path}: this bare matrix is taken as {whose}; say whose it is with --initial-format";
        if (fsl)
            return (frames.From(Tools.Fsl, matrix.Inverse()), format is null ? guess : null);
        if (format is null or Own)
            return (matrix, format is null ? guess : null);
        string tool = Formats[format].Tool;
        return (frames.From(tool, matrix), frames.Caveats(tool).FirstOrDefault());
    }
}
