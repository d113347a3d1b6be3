using System.Text.RegularExpressions;
using MedReg.Core.Boxes;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Formats.Images;

namespace MedReg.Formats.Stores;

/// <summary>
/// A folder with one TIFF for each plane of a volume, in the order of the numbers in their names. Colour becomes grey.
/// </summary>
internal static partial class PlaneFolder
{
    /// <summary>Null unless most of the folder's files are TIFFs.</summary>
    public static string[]? PlanesIn(string folder)
    {
        const int LongestNumber = 20;
        string[] files = Directory.GetFiles(folder, "*", new EnumerationOptions()),
            planes = Array.FindAll(files, path => Path.GetExtension(path).ToLowerInvariant() is ".tif" or ".tiff");
        return planes.Length >= 2 && 2 * planes.Length > files.Length
            ?
            [
                .. planes.OrderBy(
                    path => Digits().Replace(path, number => number.Value.PadLeft(LongestNumber, '0')),
                    StringComparer.Ordinal
                ),
            ]
            : null;
    }

    public static ImageFile Open(string[] planes, ImageChoice choice)
    {
        if (planes.Select(path => Digits().Replace(Path.GetFileName(path), "")).Distinct().ToArray() is [_, _, ..])
            throw new BadInputException(
                "the names of its TIFF files differ by more than their numbers, so they are not the planes of one volume"
            );
        var ofPlane = new ImageChoice
        {
            Channel = choice.Channel == ImageChoice.AllChannels ? null : choice.Channel,
            Within = choice.Within,
        };
        var first = ImageReader.OpenOne(planes[0], ofPlane);
        var step = choice.Spacing is { } given ? GivenSpacing.StepsOf(given, dimensions: 3) : new(1, 1, 1);
        var grid = ImageFile.CheckedGridInBoxes(
            first.Grid.Width,
            first.Grid.Height,
            planes.Length,
            Affine.Scaling(step.X, step.Y, step.Z)
        );
        var size = VoxelBox.Sized(grid.Width, grid.Height, 1);
        Voxels Read(VoxelBox plane) =>
            ImageReader.OpenOne(planes[plane.Z], ofPlane) is var file && (VoxelBox.Of(file.Grid), file.Type) == (size, first.Type)
                ? file.Volumes.First().Voxels
                : throw new BadInputException($"{planes[plane.Z]}: it is not one plane of the size and type of the first");
        var source = new ChunkedSource(grid, new(first.Type), size, Read);
        return new("TIFF planes", grid, first.Type, 1, new[] { source }.Select(each => each.Read(each.Whole)), planes)
        {
            Boxes = _ => source,
            Warnings = choice.Spacing is null ? ["its planes give no voxel size, so 1 mm is assumed"] : [],
            Traits = new() { Spacing = choice.Spacing },
        };
    }

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits();
}
