using System.Text.Json.Nodes;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Methods;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;
using MedReg.Formats.Text;
using MedReg.Pipelines.Inputs;

namespace MedReg.Bench.Support;

/// <summary>Two real inputs whose alignment is known at some landmarks.</summary>
/// <param name="Name">As in its cases.json.</param>
/// <param name="Set">Pairs of one set come from one source, and so are not independent.</param>
/// <param name="Fixed">A path.</param>
/// <param name="Moving">A path.</param>
/// <param name="Model">The transform to ask for; quadratic means the retina preset.</param>
/// <param name="Tolerance">The greatest mean error of a right answer.</param>
internal sealed record KnownPair(string Name, string Set, string Fixed, string Moving, ITransformModel Model, double Tolerance)
{
    /// <summary>For volumes: the true transform. Their landmarks are then the tissue that both cover.</summary>
    public Affine? Reference { get; init; }

    /// <summary>For the others: rows of fixed coordinates, then moving ones.</summary>
    public string? LandmarkFile { get; init; }

    /// <summary>rigid, body, pictures, retina or point-pairs.</summary>
    public string Suite { get; init; } = "";

    /// <summary>For range scans: the fraction that they share.</summary>
    public double? Overlap { get; init; }

    public bool IsPoints => Fixed.EndsWith(".ply", StringComparison.Ordinal);

    public bool IsRetina => Model == TransformModels.Quadratic;

    public SearchOptions Options => IsRetina ? new SearchOptions().WithPreset(Preset.Retina) : new() { Transform = Model };

    /// <summary>Sets of human heads and brains, which resemble each other.</summary>
    private bool IsHead => Set is "brainweb" or "head" or "ct-mr" or "pet-mr" or "mni" or "pet-spect";

    /// <summary>
    /// Two eyes or two tissue cores are unrelated. Two heads, two sections of one lesion, and FIRE's views may not be.
    /// </summary>
    public bool IsUnrelatedTo(KnownPair other) =>
        other != this
        && IsPoints == other.IsPoints
        && !(IsHead && other.IsHead)
        && (Set != other.Set || Set is "retina-multi" or "shg");

    public static IEnumerable<KnownPair> All()
    {
        const double FirePixels = 25;
        var heads = Cases("");
        foreach (var (name, entry) in heads["rigid"]?.AsObject() ?? [])
            yield return Of("", name, name, entry!, "rigid", entry!["tolerance_mm"]);
        // No linear map fits both a lung and its ribs.
        foreach (var (name, entry) in Cases("body").Where(entry => entry.Value!["score_at_points"] is null))
            yield return Of("body", name, name.Split('-')[0], entry!, (string)entry!["model"]!, entry["tolerance_mm"]);
        foreach (var (name, entry) in Cases("pictures"))
            yield return Of("pictures", name, (string)entry!["kind"]!, entry, (string)entry["transform"]!, entry["tolerance_px"]);
        foreach (string stem in (heads["retina"]?.AsArray() ?? []).Select(node => (string)node!))
        {
            string path = Workspace.Data(stem);
            yield return new(stem, "fire", $"{path}_1.jpg", $"{path}_2.jpg", TransformModels.Quadratic, FirePixels)
            {
                Suite = "retina",
                LandmarkFile = $"{path}_points.txt",
            };
        }
        foreach (var (name, entry) in Cases("point-pairs"))
            yield return Of(
                "point-pairs",
                name,
                name.Split('-')[0] + "-points",
                entry!,
                (string)entry!["transform"]!,
                entry["tolerance"]
            );
    }

    public static double MeanError(ITransform found, (Vec3 Fixed, Vec3 Moving)[] landmarks) =>
        landmarks.Average(landmark => (found.Apply(landmark.Fixed) - landmark.Moving).Length);

    public Image LoadImage(bool ofFixed) => new InputSource(ofFixed ? Fixed : Moving).Read(IsRetina ? "green" : null).Image;

    public (Vec3 Fixed, Vec3 Moving)[] ReadLandmarks()
    {
        static (Vec3, Vec3) Pair(double[] row) =>
            row.Length == 4
                ? (new(row[0], row[1], 0), new(row[2], row[3], 0))
                : (new(row[0], row[1], row[2]), new(row[3], row[4], row[5]));
        var lines = File.ReadLines(LandmarkFile!).Where(line => line.Trim() is not ("" or ['#', ..]));
        return [.. lines.Select(line => Pair(Numbers.List(line, LandmarkFile!)))];
    }

    /// <summary>About 2,000 fixed voxels that are brighter than the mean, less those that the moving image lacks.</summary>
    public static (Vec3 Fixed, Vec3 Moving)[] SharedTissue(Image fixedImage, Grid moving, Affine truth)
    {
        var grid = fixedImage.Grid;
        int[] drawn = [.. Enumerable.Range(0, 6000).Select(i => RandomStream.For(0, 0, 0, i).Below(grid.Count))];
        double mean = drawn.Average(i => fixedImage[i]);
        var toVoxel = moving.VoxelToWorld.Inverse();
        var places = drawn.Where(i => fixedImage[i] > mean).Select(i => grid.VoxelToWorld.Apply(grid.Voxel(i)));
        return [.. places.Select(place => (place, truth.Apply(place))).Where(pair => moving.Contains(toVoxel.Apply(pair.Item2)))];
    }

    private static JsonObject Cases(string folder) =>
        Workspace.Data(Path.Combine(folder, "cases.json")) is var path && File.Exists(path)
            ? JsonNode.Parse(File.ReadAllText(path))!.AsObject()
            : [];

    private static KnownPair Of(string folder, string name, string set, JsonNode entry, string model, JsonNode? tolerance)
    {
        string PathOf(string field) => Workspace.Data(Path.Combine(folder, (string)entry[field]!));
        static double[] Row(JsonNode? row) => [.. row!.AsArray().Select(value => (double)value!)];
        return new(name, set, PathOf("fixed"), PathOf("moving"), TransformModels.All[model], (double)tolerance!)
        {
            Suite = folder == "" ? "rigid" : folder,
            Overlap = (double?)entry["overlap"],
            Reference = entry["reference"] is JsonArray rows ? Affine.FromMatrix([.. rows.Select(Row)]) : null,
            LandmarkFile = entry["points"] is null ? null : PathOf("points"),
        };
    }
}
