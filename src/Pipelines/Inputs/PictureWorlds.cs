using MedReg.Core.Geometry;
using MedReg.Formats.Stored;

namespace MedReg.Pipelines.Inputs;

/// <summary>
/// A picture's world is its pixels, and a slice's is RAS. Most programs write a slice in LPS, which in RAS is half a turn
/// from a picture of the same pixels.
/// </summary>
internal static class PictureWorlds
{
    /// <summary>From one input's world to another's, before anything is known of their content.</summary>
    public static Affine HalfTurnBetween(InputRecord first, InputRecord second)
    {
        if (first.Space == second.Space || first.Size is null || second.Size is null)
            return Affine.Identity;
        var slice = (first.Space == InputRecord.Ras ? first : second).ToGrid()!.Flattened();
        return slice is { Depth: 1, VoxelToWorld: { X.X: < 0, Y.Y: < 0 } } ? Affine.RasToLps : Affine.Identity;
    }

    /// <summary>Whether they have one size, and the first states no place of its own that would be lost.</summary>
    public static bool MatchByPixel(InputRecord first, InputRecord second) =>
        first.Space != second.Space
        && first.Size is { } size
        && second.Size?.SequenceEqual(size) == true
        && first.ToGrid()!.Flattened().VoxelToWorld is { X.Y: 0, Y.X: 0, Shift: { X: 0, Y: 0 } };

    /// <summary>From one input's world to another's, when they are meant to coincide.</summary>
    public static Affine Between(InputRecord first, InputRecord second) =>
        MatchByPixel(first, second)
            ? second.ToGrid()!.Flattened().VoxelToWorld * first.ToGrid()!.Flattened().VoxelToWorld.Inverse()
            : HalfTurnBetween(first, second);
}
