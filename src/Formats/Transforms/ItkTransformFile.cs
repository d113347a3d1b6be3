using System.Text;
using MedReg.Core.Geometry;
using MedReg.Formats.Text;

namespace MedReg.Formats.Transforms;

/// <summary>ITK's text transform file, and the binary MATLAB form of it that ANTs writes.</summary>
internal static class ItkTransformFile
{
    public static string Write(Affine map, TransformFrames frames) =>
        $"""
            #Insight Transform File V1.0
            #Transform 0
            Transform: AffineTransform_double_{frames.Dimensions}_{frames.Dimensions}
            Parameters: {Numbers.Join(ItkParameters.OfAffine(frames.SwapItk(map), frames.Dimensions))}
            FixedParameters: {Numbers.Join(new double[frames.Dimensions])}

            """;

    public static Affine Read(string text, TransformFrames frames)
    {
        var parts = new List<(string Kind, double[] Parameters, double[] Fixed)>();
        foreach (
            string[] field in text.Split('\n')
                .Select(line => line.Split(':', 2, StringSplitOptions.TrimEntries))
                .Where(field => field.Length == 2)
        )
        {
            if (field[0] == "Transform" && !field[1].StartsWith("Composite", StringComparison.Ordinal))
                parts.Add((field[1], [], []));
            if (field[0] == "Parameters" && parts.Count > 0)
                parts[^1] = parts[^1] with { Parameters = Numbers.List(field[1], field[0]) };
            if (field[0] == "FixedParameters" && parts.Count > 0)
                parts[^1] = parts[^1] with { Fixed = Numbers.List(field[1], field[0]) };
        }
        if (parts.Count == 0)
            throw new BadInputException("it holds no transform");
        // The last part of a composite acts first.
        return frames.SwapItk(
            parts
                .Select(part => Linear(part.Kind, part.Parameters, part.Fixed, frames))
                .Aggregate((after, before) => after * before)
        );
    }

    /// <summary>A MATLAB 4 file starts with a type (0 for doubles, 10 for floats), a row count, and here one column.</summary>
    public static bool IsBinary(ReadOnlySpan<byte> start) => start is [0 or 10, 0, 0, 0, _, 0, 0, 0, 1, 0, 0, 0, ..];

    public static Affine ReadBinary(byte[] bytes, TransformFrames frames)
    {
        var file = new Images.BinaryHeader(bytes, BigEndian: false);
        int offset = 0;
        (string Name, double[] Values) Next()
        {
            int width = file.Int32(offset) == 0 ? 8 : 4,
                rows = file.Int32(offset + 4),
                nameLength = file.Int32(offset + 16),
                name = offset + 20;
            if (rows is < 0 or > 99 || nameLength < 1 || nameLength > bytes.Length - name)
                throw new BadInputException("this is not a linear transform from ANTs");
            offset = name + nameLength + rows * width;
            return (
                Encoding.ASCII.GetString(bytes, name, nameLength - 1),
                [
                    .. Enumerable
                        .Range(0, rows)
                        .Select(i => name + nameLength + i * width)
                        .Select(at => width == 8 ? file.Double(at) : file.Single(at)),
                ]
            );
        }
        var (kind, parameters) = Next();
        return frames.SwapItk(Linear(kind, parameters, Next().Values, frames));
    }

    private static Affine Linear(string kind, double[] parameters, double[] fixedParameters, TransformFrames frames) =>
        kind.EndsWith(frames.Dimensions == 2 ? "_3_3" : "_2_2", StringComparison.Ordinal)
            ? throw new BadInputException($"it is not a {frames.Dimensions}-D transform, as the images need")
            : ItkParameters.ToAffine(
                kind,
                parameters,
                fixedParameters,
                zyx: fixedParameters is [_, _, _, not 0],
                frames.Dimensions
            );
}
