using System.Text.RegularExpressions;
using MedReg.Core.Geometry;
using MedReg.Formats.Images;
using MedReg.Formats.Stored;
using MedReg.Formats.Text;

namespace MedReg.Formats.Transforms;

/// <summary>FreeSurfer's linear transform array. It maps its source, our moving image, to its destination.</summary>
internal static partial class LtaFile
{
    private const int VoxelToVoxel = 0,
        RasToRas = 1;

    public static string Write(Affine map, TransformFrames frames) =>
        $"""
            type      = {RasToRas} # LINEAR_RAS_TO_RAS
            nxforms   = 1
            mean      = 0 0 0
            sigma     = 1
            1 4 4
            {TransformFile.MatrixText(map.Inverse())}src volume info
            {Describe(frames.Moving)}
            dst volume info
            {Describe(frames.Fixed)}

            """;

    /// <summary>IsReversed is true if the file's source is the fixed image and its destination the moving image.</summary>
    public static (Affine Map, bool IsReversed) Read(string text, TransformFrames frames)
    {
        string[] parts = PartsOf(text);
        if (Field(parts[0], "nxforms") is not [1] || Matrix().Match(parts[0]) is not { Success: true } rows)
            throw new BadInputException("it must hold exactly one 4 x 4 matrix");
        var matrix = Affine.FromRows(Numbers.List(rows.Groups[1].Value, "its matrix", 16));
        var grids = GridsOf(text);
        var (source, destination) = (grids.Source?.VoxelToWorld, grids.Destination?.VoxelToWorld);
        static bool Is(Affine? stated, InputRecord input) =>
            stated is { } map
            && input.ToGrid() is { } grid
            && map.ToRows().Zip(grid.VoxelToWorld.ToRows()).All(pair => Math.Abs(pair.First - pair.Second) < 1e-2);
        var sourceToDestination = Field(parts[0], "type") switch
        {
            [RasToRas] => matrix,
            [VoxelToVoxel] => (destination ?? frames.FixedGrid.VoxelToWorld)
                * matrix
                * (source ?? frames.Reversed.FixedGrid.VoxelToWorld).Inverse(),
            _ => throw new BadInputException("only the types 0 (voxels) and 1 (RAS) are supported; lta_convert changes the type"),
        };
        bool isReversed = Is(source, frames.Fixed) && Is(destination, frames.Moving) && !Is(source, frames.Moving);
        return (isReversed ? sourceToDestination : sourceToDestination.Inverse(), isReversed);
    }

    /// <summary>Each is null if the file does not give it.</summary>
    public static (Grid? Source, Grid? Destination) GridsOf(string text) =>
        PartsOf(text) is var parts && parts.Length > 1 ? (GridIn(parts[1]), parts.Length > 2 ? GridIn(parts[2]) : null) : default;

    private static string[] PartsOf(string text) =>
        VolumeInfo().Split(string.Join('\n', text.Split('\n').Select(line => line.Split('#')[0])));

    private static string Describe(InputRecord input)
    {
        if (input.ToGrid()?.Flattened() is not { } grid)
            return "valid = 0";
        static string Join(Vec3 vector) => Numbers.Join([vector.X, vector.Y, vector.Z]);
        var map = grid.VoxelToWorld;
        return $"""
            valid = 1  # volume info valid
            filename = {string.Concat(input.Path.Select(c => char.IsWhiteSpace(c) || char.IsControl(c) ? '_' : c))}
            volume = {grid.Width} {grid.Height} {grid.Depth}
            voxelsize = {Join(grid.Spacing)}
            xras   = {Join(map.X.Normalised())}
            yras   = {Join(map.Y.Normalised())}
            zras   = {Join(map.Z.Normalised())}
            cras   = {Join(map.Apply(new Vec3(grid.Width, grid.Height, grid.Depth) / 2))}
            """;
    }

    private static double[]? Field(string text, string name) =>
        text.Split('\n')
            .Select(line => line.Split('=', 2, StringSplitOptions.TrimEntries))
            .FirstOrDefault(field => field[0] == name)
            is [_, var value]
            ? Numbers.List(value, name)
            : null;

    private static Grid? GridIn(string info)
    {
        if (Field(info, "valid") is not [1])
            return null;
        Vec3 Vector(string name) =>
            Field(info, name) is [var x, var y, var z]
                ? new(x, y, z)
                : throw new BadInputException($"its volume info lacks {name}");
        var size = Vector("voxelsize");
        var counts = Vector("volume");
        var axes = new Affine(Vector("xras") * size.X, Vector("yras") * size.Y, Vector("zras") * size.Z, default);
        return ImageFile.CheckedGrid((long)counts.X, (long)counts.Y, (long)counts.Z, axes.Pinned(counts / 2, Vector("cras")));
    }

    [GeneratedRegex(@"^\s*(?:src|dst) volume info", RegexOptions.Multiline)]
    private static partial Regex VolumeInfo();

    [GeneratedRegex(@"^[ \t]*1[ \t]+4[ \t]+4[ \t\r]*\n((?:\s*\S+){16})", RegexOptions.Multiline | RegexOptions.NonBacktracking)]
    private static partial Regex Matrix();
}
