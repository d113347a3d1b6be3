using System.Text;
using MedReg.Core.Geometry;
using MedReg.Formats.Stored;
using MedReg.Formats.Text;

namespace MedReg.Formats.Transforms;

/// <summary>One transform of an ITK file: its class, its parameters and its fixed parameters.</summary>
internal sealed record ItkPart(string Kind, double[] Parameters, double[] Fixed);

/// <summary>Reads ITK's text transforms, and writes any of its transform files, chosen by extension as in ITK.</summary>
internal static class ItkTransformFile
{
    public static byte[] Write(Affine map, TransformFrames frames, string path) => Write(map, frames, path, frames.Dimensions);

    /// <summary>Always writes 3-D, since plastimatch reads a picture as a one-slice volume and no 2-D transforms.</summary>
    public static byte[] WriteForPlastimatch(Affine map, TransformFrames frames, string path) =>
        Path.GetExtension(path).ToLowerInvariant() is ".txt" or ".tfm"
            ? Write(map, frames, path, n: 3)
            : throw new BadInputException($"{path}: plastimatch reads only ITK's text files, which end in .tfm or .txt");

    private static byte[] Write(Affine map, TransformFrames frames, string path, int n)
    {
        var part = new ItkPart(
            $"AffineTransform_double_{n}_{n}",
            ItkParameters.OfAffine(frames.For(Tools.Itk, map), n),
            new double[n]
        );
        return Path.GetExtension(path).ToLowerInvariant() switch
        {
            ".mat" => ItkMatlabFile.Write(part),
            _ when ItkHdf5File.IsNamed(path) => ItkHdf5File.Write(part),
            _ => Encoding.ASCII.GetBytes(
                $"""
                #Insight Transform File V1.0
                #Transform 0
                Transform: {part.Kind}
                Parameters: {Numbers.Join(part.Parameters)}
                FixedParameters: {Numbers.Join(part.Fixed)}

                """
            ),
        };
    }

    public static List<ItkPart> Read(string text)
    {
        List<ItkPart> parts = [];
        foreach (
            string[] field in text.Split('\n')
                .Select(line => line.Split(':', 2, StringSplitOptions.TrimEntries))
                .Where(field => field.Length == 2)
        )
        {
            if (field[0] == "Transform")
                parts.Add(new(field[1], [], []));
            if (field[0] == "Parameters" && parts.Count > 0)
                parts[^1] = parts[^1] with { Parameters = Numbers.List(field[1], field[0]) };
            if (field[0] == "FixedParameters" && parts.Count > 0)
                parts[^1] = parts[^1] with { Fixed = Numbers.List(field[1], field[0]) };
        }
        return parts;
    }
}
