using System.Text.Json.Nodes;
using MedReg.Core.Boxes;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Formats.Images;

namespace MedReg.Formats.Stores;

/// <summary>
/// Writes OME-Zarr 0.4 with a pyramid. Chunks are compressed with Blosc and LZ4, and those of zeros are left out.
/// </summary>
internal sealed class ZarrWriter
{
    public const string Ending = ".zarr";

    private const double MicrometresPerMillimetre = 1000;

    private readonly BoxSeries series;
    private readonly List<Grid> levels;
    private readonly VoxelBox chunk;

    /// <summary>The axes before z, y and x that are longer than 1.</summary>
    private readonly (string Name, string Type, int Size)[] outer;

    public ZarrWriter(BoxSeries series)
    {
        this.series = series;
        levels = series.Levels();
        chunk = series.First.WorkSize.Within(series.First.Whole);
        int channels =
            series.Traits.HasComponents || (series is { Channels: 1, TimeStep: 0, Traits.ExtraSizes: null }) ? series.Count
            : series.Traits.ExtraSizes is [var fastest, _] && series.Count % fastest == 0 ? fastest
            : series.Channels;
        outer = Array.FindAll<(string Name, string Type, int Size)>(
            [("t", "time", series.Count / channels), ("c", "channel", channels)],
            axis => axis.Size > 1
        );
    }

    /// <summary>Whether the format can hold a grid's place: its axes must be those of the world.</summary>
    public static bool Holds(Grid grid) =>
        Enumerable.Range(0, grid.Dimensions).All(axis => grid.VoxelToWorld[axis, axis] > (1 - 1e-9) * grid.Spacing[axis]);

    public void Write(string folder, PyramidPass pass)
    {
        foreach (var (number, volume) in series.Volumes.Index())
        {
            int[] place =
                outer.Length == 2 ? [number / outer[1].Size, number % outer[1].Size]
                : outer.Length == 1 ? [number]
                : [];
            BoxSource[] level = [volume];
            for (int k = 0; k < levels.Count; k++)
            {
                string array = Path.Combine(folder, $"{k}");
                bool isFinest = k == 0;
                level = pass.Run(level, (box, images) =>
                {
                    WriteChunk(array, place, box, images[0].Voxels);
                    series.Advance(isFinest ? box.Count : 0);
                });
            }
        }
        foreach (var (k, grid) in levels.Index())
            Put(Path.Combine(folder, $"{k}"), ZarrArray.Version2Name, ArrayOf(grid));
        Put(folder, StoreReader.GroupName, new() { ["zarr_format"] = 2 });
        Put(folder, StoreReader.AttributesName, Attributes());
    }

    private static void Put(string folder, string name, JsonObject content) =>
        File.WriteAllText(
            Path.Combine(Directory.CreateDirectory(folder).FullName, name),
            content.ToJsonString(new() { WriteIndented = true }) + "\n"
        );

    private static JsonArray List(IEnumerable<JsonNode> items) => new([.. items]);

    private T[] Spatial<T>(T x, T y, T z) => series.Grid.Depth > 1 ? [z, y, x] : [y, x];

    private JsonArray PerAxis(Func<int, double> ofOuter, Vec3 spatial) =>
        List(
            outer
                .Select(axis => ofOuter(axis.Size))
                .Concat(Spatial(spatial.X, spatial.Y, spatial.Z))
                .Select(value => (JsonNode)(value + 0.0))
        );

    private void WriteChunk(string array, int[] place, VoxelBox box, Voxels voxels)
    {
        if (!voxels.Bytes(0, voxels.Count).ContainsAnyExcept((byte)0))
            return;
        if (box.Count != chunk.Count)
        {
            var whole = Voxels.Allocate(voxels.Type, chunk.Count);
            VoxelBox.Copy(voxels, box, whole, chunk with { X = box.X, Y = box.Y, Z = box.Z });
            voxels = whole;
        }
        string path = Path.Combine(
            array,
            string.Join('/', place.Concat(Spatial(box.X / chunk.Width, box.Y / chunk.Height, box.Z / chunk.Depth)))
        );
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        File.WriteAllBytes(path, Blosc.Encode(voxels.Bytes(0, voxels.Count), voxels.Type.Bytes()));
    }

    private JsonObject ArrayOf(Grid grid) =>
        new()
        {
            ["zarr_format"] = 2,
            ["shape"] = PerAxis(size => size, new(grid.Width, grid.Height, grid.Depth)),
            ["chunks"] = PerAxis(_ => 1, new(chunk.Width, chunk.Height, chunk.Depth)),
            ["dtype"] =
                $"{(series.First.Stored.Type.Bytes() == 1 ? '|' : '<')}"
                + $"{series.First.Stored.Name[0]}{series.First.Stored.Type.Bytes()}",
            ["compressor"] = new JsonObject
            {
                ["id"] = "blosc",
                ["cname"] = "lz4",
                ["clevel"] = 5,
                ["shuffle"] = 1,
                ["blocksize"] = 0,
            },
            ["fill_value"] = 0,
            ["order"] = "C",
            ["filters"] = null,
            ["dimension_separator"] = "/",
        };

    private JsonObject Attributes()
    {
        double unit = series.InPixels ? 1 : MicrometresPerMillimetre;
        var toFinest = series.Grid.VoxelToWorld.Inverse();
        var finest = Affine.Scaling(series.Grid.Spacing.X, series.Grid.Spacing.Y, series.Grid.Spacing.Z) with
        {
            Shift = Holds(series.Grid) ? series.Grid.VoxelToWorld.Shift : default,
        };
        JsonObject Dataset(Grid grid, int k)
        {
            var origin = k == 0 ? finest.Shift : finest.Apply(toFinest.Apply(grid.VoxelToWorld.Shift));
            var scale = new JsonObject { ["type"] = "scale", ["scale"] = PerAxis(_ => 1, grid.Spacing * unit) };
            var shift = new JsonObject { ["type"] = "translation", ["translation"] = PerAxis(_ => 0, origin * unit) };
            return new() { ["path"] = $"{k}", ["coordinateTransformations"] = List([scale, shift]) };
        }
        JsonObject Space(string name) =>
            series.InPixels
                ? new() { ["name"] = name, ["type"] = "space" }
                : new()
                {
                    ["name"] = name,
                    ["type"] = "space",
                    ["unit"] = "micrometer",
                };
        var image = new JsonObject
        {
            ["version"] = "0.4",
            ["axes"] = List(
                outer
                    .Select(axis => new JsonObject { ["name"] = axis.Name, ["type"] = axis.Type })
                    .Concat(Spatial("x", "y", "z").Select(Space))
            ),
            ["datasets"] = List(levels.Select(Dataset)),
        };
        JsonObject attributes = new() { ["multiscales"] = List([image]) };
        if (series.Traits.Kind == ValueKind.Labels)
            attributes["image-label"] = new JsonObject { ["version"] = "0.4" };
        return attributes;
    }
}
