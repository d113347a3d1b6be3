using System.Text.RegularExpressions;
using MedReg.Core.Geometry;
using MedReg.Formats.Images;
using MedReg.Formats.Stored;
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
        var lps = frames.WorldOf(Tools.Itk, frames.Fixed) * grid.VoxelToWorld;
        var axes = Enumerable.Range(0, frames.Dimensions).ToArray();
        double[] parameters = ItkParameters.OfAffine(frames.For(Tools.Itk, map), frames.Dimensions);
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
            (Spacing {Numbers.Join(axes.Select(axis => lps.Column(axis).Length))})
            (Origin {Numbers.Join(axes.Select(axis => lps.Shift[axis]))})
            (Direction {Numbers.Join(axes.SelectMany(column => axes.Select(row => lps.Column(column).Normalised()[row])))})
            (UseDirectionCosines "true")
            (ResampleInterpolator "FinalBSplineInterpolator")
            (FinalBSplineInterpolationOrder 1)
            (Resampler "DefaultResampler")
            (DefaultPixelValue {Numbers.Join([frames.Moving.Background ?? 0])})
            (ResultImageFormat "nii.gz")
            (ResultImagePixelType "float")

            """;
    }

    public static Affine Read(string path, TransformFrames frames, bool selfContained) =>
        frames.From(Tools.Itk, ReadChain(path, frames.Dimensions, LongestChain, selfContained));

    /// <summary>The grid onto which transformix resamples, in RAS; null if the file has none.</summary>
    public static Grid? FixedGrid(string text)
    {
        var fields = FieldsOf(text);
        double[] Values(string name) => Numbers.List(fields.GetValueOrDefault(name, ""), name);
        double[] size = Values("Size"),
            spacing = Values("Spacing"),
            origin = Values("Origin"),
            direction = Values("Direction");
        int n = size.Length;
        if (n is not (2 or 3) || spacing.Length != n || origin.Length != n || direction.Length != n * n)
            return null;
        Vec3 At(double[] values, int start) => new(values[start], values[start + 1], n == 3 ? values[start + 2] : 0);
        Vec3 Column(int axis) => axis < n ? At(direction, axis * n) * spacing[axis] : Vec3.Axis(2);
        var lps = new Affine(Column(0), Column(1), Column(2), At(origin, 0));
        return ImageFile.CheckedGrid((long)size[0], (long)size[1], n == 3 ? (long)size[2] : 1, Affine.RasToLps * lps);
    }

    private static Dictionary<string, string> FieldsOf(string text)
    {
        Dictionary<string, string> fields = [];
        foreach (Match entry in Entry().Matches(text))
            fields[entry.Groups[1].Value] = entry.Groups[2].Value.Trim().Trim('"');
        return fields;
    }

    private static Affine ReadChain(string path, int dimensions, int linksLeft, bool selfContained)
    {
        var fields = FieldsOf(TextFile.Read(path, TransformFile.MaxBytes));
        string Field(string name, string otherwise = "") => fields.GetValueOrDefault(name, otherwise);
        if (Field("UseDirectionCosines") == "false")
            throw new BadInputException("only elastix transforms that use direction cosines are supported");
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
        if (selfContained)
            throw new BadInputException("it names a second transform file, so it cannot be uploaded; use 'medreg submit'");
        // As in elastix, try the path as written, then relative to this file. The bare name covers folders that were moved.
        string home = Path.GetDirectoryName(path) ?? "";
        string[] places = [parent, Path.Combine(home, parent), Path.Combine(home, Path.GetFileName(parent.Replace('\\', '/')))];
        string? found = Array.Find(places, place => File.Exists(place) && Path.GetFullPath(place) != Path.GetFullPath(path));
        if (linksLeft == 0 || found is null)
            throw new BadInputException($"its initial transform '{TextFile.Excerpt(parent)}' is missing or circular");
        var first = ReadChain(found, dimensions, linksLeft - 1, selfContained);
        if (Field("HowToCombineTransforms", "Compose") != "Add")
            return own * first;
        // T(x) = T0(x) + T1(x) - x.
        double[] identity = Affine.Identity.ToRows();
        return Affine.FromRows([.. own.ToRows().Zip(first.ToRows()).Select((pair, i) => pair.First + pair.Second - identity[i])]);
    }

    [GeneratedRegex(@"^\s*\((\w+)\s(.*)\)", RegexOptions.Multiline)]
    private static partial Regex Entry();
}
