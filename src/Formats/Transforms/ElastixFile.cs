using System.Text.RegularExpressions;
using MedReg.Core.Geometry;
using MedReg.Formats.Text;

namespace MedReg.Formats.Transforms;

/// <summary>elastix's TransformParameters file, which transformix applies.</summary>
internal static partial class ElastixFile
{
    private const string NoParent = "NoInitialTransform";
    private const int LongestChain = 16;

    public static string Write(Affine map, TransformFrames frames)
    {
        var grid = frames.FixedGrid;
        var lps = frames.FixedToItk * grid.VoxelToWorld;
        var axes = Enumerable.Range(0, frames.Dimensions).ToArray();
        double[] parameters = ItkParameters.OfAffine(frames.SwapItk(map), frames.Dimensions);
        return $"""
            (Transform "AffineTransform")
            (NumberOfParameters {parameters.Length})
            (TransformParameters {Numbers.Join(parameters)})
            (CenterOfRotationPoint {Numbers.Join(new double[frames.Dimensions])})
            (InitialTransformParametersFileName "{NoParent}")
            (HowToCombineTransforms "Compose")
            (FixedImageDimension {frames.Dimensions})
            (MovingImageDimension {frames.Dimensions})
            (FixedInternalImagePixelType "float")
            (MovingInternalImagePixelType "float")
            (Size {string.Join(' ', axes.Select(grid.Size))})
            (Index {Numbers.Join(new double[frames.Dimensions])})
            (Spacing {Numbers.Join(axes.Select(axis => grid.Spacing[axis]))})
            (Origin {Numbers.Join(axes.Select(axis => lps.Shift[axis]))})
            (Direction {Numbers.Join(axes.SelectMany(column => axes.Select(row => lps.Column(column).Normalised()[row])))})
            (UseDirectionCosines "true")
            (ResampleInterpolator "FinalBSplineInterpolator")
            (FinalBSplineInterpolationOrder 1)
            (Resampler "DefaultResampler")
            (DefaultPixelValue 0)
            (ResultImageFormat "nii.gz")
            (ResultImagePixelType "float")

            """;
    }

    public static Affine Read(string path, TransformFrames frames) =>
        frames.SwapItk(ReadChain(path, frames.Dimensions, LongestChain));

    private static Affine ReadChain(string path, int dimensions, int linksLeft)
    {
        var fields = new Dictionary<string, string>();
        foreach (Match entry in Entry().Matches(TextFile.Read(path, TransformFile.MaxBytes)))
            fields[entry.Groups[1].Value] = entry.Groups[2].Value.Trim().Trim('"');
        string Field(string name, string otherwise = "") => fields.GetValueOrDefault(name, otherwise);
        if (
            Field("UseDirectionCosines") == "false"
            || Field("HowToCombineTransforms") == "Add" && Field("InitialTransformParametersFileName", NoParent) != NoParent
        )
            throw new BadInputException(
                "only elastix transforms that use direction cosines and are combined by composition are supported"
            );
        var own = ItkParameters.ToAffine(
            Field("Transform"),
            Numbers.List(Field("TransformParameters"), "TransformParameters"),
            Numbers.List(Field("CenterOfRotationPoint"), "CenterOfRotationPoint"),
            Field("ComputeZYX") == "true",
            dimensions
        );

        string parent = Field("InitialTransformParameterFileName", Field("InitialTransformParametersFileName", NoParent));
        if (parent == NoParent)
            return own;
        string beside = Path.Combine(Path.GetDirectoryName(path) ?? "", Path.GetFileName(parent));
        if (linksLeft == 0 || !(File.Exists(parent) || File.Exists(beside)))
            throw new BadInputException($"its initial transform '{TextFile.Excerpt(parent)}' is missing or circular");
        return own * ReadChain(File.Exists(beside) ? beside : parent, dimensions, linksLeft - 1);
    }

    [GeneratedRegex(@"^\s*\((\w+)\s(.*)\)", RegexOptions.Multiline)]
    private static partial Regex Entry();
}
