using MedReg.Core.Geometry;
using MedReg.Formats.Stored;

namespace MedReg.Pipelines.Inputs;

/// <summary>Judges from their headers whether two images lie in the same world.</summary>
internal static class SharedWorlds
{
    /// <summary>NIfTI's code for a scanner's world, and the least code for a template's.</summary>
    private const int ScannerCode = 1,
        TemplateCode = 3;

    /// <summary>The rounding of a header's coordinates, in voxels.</summary>
    private const double Rounding = 0.01;

    /// <summary>Whether they are the same file, in the same template, or one is a crop or a resampling of the other.</summary>
    public static bool Coincide(InputRecord first, InputRecord second)
    {
        if (first.Sha256.Length > 0 && first.Sha256 == second.Sha256)
            return true;
        if (first.SpaceCode >= TemplateCode && first.SpaceCode == second.SpaceCode)
            return true;
        return GridsOf(first, second) is not var (one, other) || IsPartOf(one, other) || IsPartOf(other, one);
    }

    /// <summary>Whether one header says that it is in a template, and the other in a scanner.</summary>
    public static bool AreOfDifferentKinds(InputRecord first, InputRecord second) =>
        (first.SpaceCode == ScannerCode && second.SpaceCode >= TemplateCode)
        || (second.SpaceCode == ScannerCode && first.SpaceCode >= TemplateCode);

    /// <summary>The greater of the fractions of each field of view that lie inside the other.</summary>
    public static double Overlap(InputRecord first, InputRecord second)
    {
        static double Inside(Grid part, Grid whole)
        {
            var toVoxel = whole.VoxelToWorld.Inverse();
            return part.Lattice().Average(point => whole.Contains(toVoxel.Apply(point)) ? 1.0 : 0);
        }
        return GridsOf(first, second) is var (one, other) ? Math.Max(Inside(one, other), Inside(other, one)) : 1;
    }

    /// <summary>Both grids in the second's world; null unless both exist.</summary>
    private static (Grid, Grid)? GridsOf(InputRecord first, InputRecord second) =>
        (first.ToGrid()?.Flattened(), second.ToGrid()?.Flattened()) is ({ } one, { } other)
            ? (one with { VoxelToWorld = PictureWorlds.Between(first, second) * one.VoxelToWorld }, other)
            : null;

    /// <summary>Whether a grid has the field of view of another to within a voxel, or is a box of its voxels.</summary>
    private static bool IsPartOf(Grid part, Grid whole)
    {
        var toVoxel = whole.VoxelToWorld.Inverse();
        var corners = Array.ConvertAll(part.Corners(), toVoxel.Apply);
        static double Offset(Vec3 a, Vec3 b) => Math.Max(Math.Abs(a.X - b.X), Math.Max(Math.Abs(a.Y - b.Y), Math.Abs(a.Z - b.Z)));
        bool isResampled = whole.Corners().All(corner => corners.Min(own => Offset(own, toVoxel.Apply(corner))) < 1 - Rounding);
        bool isCropped = corners.All(corner =>
            whole.Contains(corner) && Offset(corner, whole.Voxel(whole.Nearest(corner))) < Rounding
        );
        return isResampled || isCropped;
    }
}
