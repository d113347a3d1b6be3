using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Transforms;
using MedReg.Formats.Images;
using MedReg.Pipelines.Inputs;

namespace MedReg.Tests.Support;

/// <summary>For tests of chains: images on oblique grids, a linear result, and a warp.</summary>
public abstract class ChainSandbox : ResultSandbox
{
    internal static readonly Affine Linear = (Rotations.About(new(1, -2, 1), 0.5) * Affine.Scaling(1.1, 0.95, 1)) with
    {
        Shift = new(9, -14, 6),
    };

    /// <summary>The map of the chain "pose bend.nii".</summary>
    internal ITransform Truth { get; private set; }

    internal static Grid Oblique(Vec3 axis, int hand) =>
        new(44, 50, 40, (Rotations.About(axis, 0.3) * Affine.Scaling(4.1 * hand, 4.4, 4.9)).Pinned(new(21, 25, 20), default));

    internal static double Correlation(Image first, Image second)
    {
        Assert.InRange(Phantoms.Error(first.Grid.VoxelToWorld, second.Grid.VoxelToWorld), 0, 0.01);
        static double[] Centred(double[] values) =>
            values.Average() is var mean ? Array.ConvertAll(values, value => value - mean) : null;
        static double Dot(double[] a, double[] b) => a.Zip(b).Sum(pair => pair.First * pair.Second);
        var (x, y) = (Centred(Phantoms.Values(first)), Centred(Phantoms.Values(second)));
        return Dot(x, y) / Math.Sqrt(Dot(x, x) * Dot(y, y));
    }

    /// <summary>
    /// Writes fixed.nii, moving.nii, the result "pose" between them, and ITK's warp bend.nii on the fixed grid.
    /// </summary>
    internal void SaveWarpedPair(int fixedHand, int movingHand)
    {
        Save("fixed.nii", HeadPhantom.Scan(Modality.T1, Oblique(new(1, 1, 0), fixedHand)));
        var grid = Oblique(new(0, 1, 2), movingHand);
        // It fades before the edge of the grid, where the tools differ.
        Save(
            "moving.nii",
            Phantoms.Draw(grid, i =>
                grid.VoxelToWorld.Apply(grid.Voxel(i)) is var p
                    ? Math.Max(0, 80 - p.Length) * (2 + Math.Sin(p.X / 4) * Math.Cos(p.Y / 5) + Math.Sin(p.Z / 3))
                    : 0
            )
        );
        SaveResult("pose", Load("fixed.nii").Grid, Load("moving.nii").Grid, Linear);
        SaveVectors("bend.nii", Load("fixed.nii").Grid, p =>
            new Vec3(Math.Sin(p.Y / 25), Math.Cos(p.Z / 30), Math.Sin(p.X / 20)) * 4
        );
        Truth = new ResultChain([In("pose"), In("bend.nii")], inverse: false).MappingOf(null).Transform;
    }

    internal void SaveVectors(string name, Grid grid, Func<Vec3, Vec3> vectorAt, Intent intent = null)
    {
        Image[] components =
        [
            .. Enumerable
                .Range(0, 3)
                .Select(axis => Phantoms.Draw(grid, i => vectorAt(grid.VoxelToWorld.Apply(grid.Voxel(i)))[axis])),
        ];
        SaveVolumes(name, components, new() { Kind = ValueKind.Vectors, Intent = intent });
    }

    internal void SaveVolumes(string name, Image[] volumes, ImageTraits traits = null)
    {
        using var file = File.Create(In(name));
        NiftiWriter.Write(
            file,
            new(volumes[0], volumes[1..], volumes.Length) { Traits = traits ?? ImageTraits.None },
            zipped: false
        );
    }

    /// <summary>Runs a command whose words have no spaces.</summary>
    internal Child Run(string words) => Medreg(words.Split(' '));

    /// <summary>Runs a command that must succeed, and returns its warnings.</summary>
    internal string Warnings(string words) => Run(words).Succeeded().Errors;
}
