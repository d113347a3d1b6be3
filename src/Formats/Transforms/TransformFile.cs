using MedReg.Core;
using MedReg.Core.Geometry;
using MedReg.Formats.Files;
using MedReg.Formats.Stored;
using MedReg.Formats.Text;

namespace MedReg.Formats.Transforms;

/// <summary>Transforms to and from other tools. docs/formats.md gives each convention.</summary>
internal static class TransformFile
{
    public const int MaxBytes = 16 << 20;

    public static readonly Catalog<Func<Affine, TransformFrames, string>> Writers = new(
        "format",
        ("itk", ItkTransformFile.Write),
        ("elastix", ElastixFile.Write),
        ("fsl", (map, frames) => MatrixText(frames.ToFsl(map))),
        ("niftyreg", (map, _) => MatrixText(map)),
        ("mrtrix", (map, _) => MatrixText(map))
    );

    /// <summary>The tools whose files are a bare matrix, which says nothing of its convention.</summary>
    public static readonly string[] BareFormats = ["fsl", "niftyreg", "mrtrix"];

    public static string Export(ResultRecord result, string format) =>
        result.Quadratic is null
            ? Writers[format](result.ToPose().Affine, TransformFrames.Of(result))
            : throw new BadInputException(
                "the transform is quadratic, which other tools' linear formats cannot hold; use 'medreg apply', "
                    + "or register with --transform affine"
            );

    /// <summary>The warning is null unless the convention had to be guessed.</summary>
    public static (Affine Map, string? Warning) Read(string path, string? bareFormat, TransformFrames frames) =>
        InputFile.Reading(path, () =>
        {
            var (map, warning) = Parse(path, bareFormat, frames);
            if (!map.IsInvertible || map.Shift.Length > 1e9)
                throw new BadInputException("the transform is singular or out of range");
            return (map, warning);
        });

    private static (Affine, string?) Parse(string path, string? bareFormat, TransformFrames frames)
    {
        var start = InputFile.Start(path, 4096);
        if (ItkTransformFile.IsBinary(start))
            return (ItkTransformFile.ReadBinary(start, frames), null);
        if (start is [0x89, (byte)'H', (byte)'D', (byte)'F', ..])
            throw new BadInputException("HDF5 transforms are not supported; save it as .tfm or .mat");
        string text = TextFile.Read(path, MaxBytes);
        if (text.TrimStart().StartsWith('{'))
            return (ResultFile.Read(path).ToPose().TangentAt(frames.FixedGrid.Centre), null);
        if (text.Contains("Insight Transform File"))
            return (ItkTransformFile.Read(text, frames), null);
        if (text.Contains("(Transform"))
            return (ElastixFile.Read(path, frames), null);

        double[] values = Numbers.List(
            string.Join(' ', text.Split('\n').Select(line => line.Split('#')[0])),
            "not a transform that medreg reads"
        );
        var matrix = values switch
        {
            { Length: 12 } or ({ Length: 16 } and [.., 0, 0, 0, 1]) => Affine.FromRows(values),
            { Length: 9 } and [.., 0, 0, 1] when frames.Dimensions == 2 => Affine.FromMatrix([.. values.Chunk(3)]),
            _ => throw new BadInputException($"its {values.Length} numbers are not a 4 x 4 matrix that ends in 0 0 0 1"),
        };
        bool fsl = bareFormat is null ? path.EndsWith(".mat", StringComparison.OrdinalIgnoreCase) : bareFormat == "fsl";
        string guess =
            $"{path}: this bare matrix is taken as {(fsl ? "FSL's" : "NiftyReg's or MRtrix's")}; "
            + "say whose it is with --initial-format";
        return (fsl ? frames.FromFsl(matrix) : matrix, bareFormat is null ? guess : null);
    }

    private static string MatrixText(Affine map) => string.Concat(map.ToMatrix(3).Select(row => Numbers.Join(row) + "\n"));
}
