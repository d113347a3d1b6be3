using MedReg.Core.Geometry;
using MedReg.Formats.Stored;

namespace MedReg.Pipelines.Inputs;

/// <summary>
/// Converts between a picture's pixel coordinates and a slice's RAS coordinates. Most programs write a slice in LPS, so in RAS it
/// is rotated by 180 degrees from a picture of the same pixels.
/// </summary>
internal static class PictureWorlds
{
    /// <summary>The default map between two inputs' worlds: 180 degrees for a picture and an LPS slice, else identity.</summary>
    public static Affine DefaultBetween(InputRecord first, InputRecord second)
    {
        if (first.IsPicture() == second.IsPicture() || first.Size is null || second.Size is null)
            return Affine.Identity;
        var slice = (first.IsPicture() ? second : first).ToGrid()!.Flattened();
        return slice is { Depth: 1, VoxelToWorld: { X.X: < 0, Y.Y: < 0 } } ? Affine.RasToLps : Affine.Identity;
    }

    /// <summary>Whether one states no spacing, both have the same size, and the first has no offset or oblique axes.</summary>
    public static bool MatchByPixel(InputRecord first, InputRecord second) =>
        (first.Space != second.Space || first.Spacing is not null || second.Spacing is not null)
        && first.Size is { } size
        && second.Size?.SequenceEqual(size) == true
        && first.ToGrid()!.Flattened().VoxelToWorld is { X.Y: 0, Y.X: 0, Shift: { X: 0, Y: 0 } };

    /// <summary>The map from one input's world to another's, when the two are meant to coincide.</summary>
    public static Affine Between(InputRecord first, InputRecord second) =>
        MatchByPixel(first, second)
            ? second.ToGrid()!.Flattened().VoxelToWorld * first.ToGrid()!.Flattened().VoxelToWorld.Inverse()
            : DefaultBetween(first, second);

    /// <summary>As <see cref="Between"/>, but a picture at another resolution covers the same field of view.</summary>
    public static Affine AtAnyResolution(InputRecord first, InputRecord second) =>
        IsRescaled(first, second)
            ? Rescaled(second, first).VoxelToWorld * first.ToGrid()!.VoxelToWorld.Inverse()
            : Between(first, second);

    /// <summary>Whether two pictures differ in size but not in shape, to within a pixel of the smaller.</summary>
    public static bool IsRescaled(InputRecord first, InputRecord second) =>
        first.IsPicture()
        && second.IsPicture()
        && (first.Size, second.Size) is ([var w1, var h1, _], [var w2, var h2, _])
        && w1 != w2
        && h1 != h2
        && Math.Abs((double)w1 * h2 - (double)w2 * h1) <= Math.Max(Math.Max(w1, h1), Math.Max(w2, h2));

    /// <summary>The field of view of one picture, with as many pixels as another.</summary>
    public static Grid Rescaled(InputRecord picture, InputRecord other) =>
        picture.ToGrid()!.Resized(other.Size![0], other.Size[1], 1);
}
