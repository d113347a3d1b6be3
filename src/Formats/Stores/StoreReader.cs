using MedReg.Core.Boxes;
using MedReg.Core.Geometry;
using MedReg.Formats.Images;

namespace MedReg.Formats.Stores;

/// <summary>Opens OME-Zarr, plain Zarr and N5. A path may name a store, an image in it, or one array.</summary>
internal static class StoreReader
{
    public const string GroupName = ".zgroup",
        AttributesName = ".zattrs";

    private const int MostDepth = 5,
        MostListed = 20;

    private static readonly string[] MetadataNames =
    [
        GroupName,
        AttributesName,
        ZarrArray.Version2Name,
        ZarrArray.Version3Name,
        N5Array.AttributesName,
    ];

    public static bool Recognise(string folder) => Array.Exists(MetadataNames, name => File.Exists(Path.Combine(folder, name)));

    public static ImageFile Open(string root, ImageChoice choice)
    {
        string folder = ArrayIn(Path.TrimEndingDirectorySeparator(Path.GetFullPath(root)), choice);
        string[] groups = [.. Ancestors(folder).Take(MostDepth).Where(Recognise)];
        string[] files =
        [
            .. groups.Skip(1).SelectMany(group => MetadataNames.Select(name => Path.Combine(group, name))).Where(File.Exists),
            .. Directory
                .EnumerateFiles(
                    folder,
                    "*",
                    new EnumerationOptions
                    {
                        RecurseSubdirectories = true,
                        AttributesToSkip = 0,
                        MaxRecursionDepth = 2 * MostDepth,
                    }
                )
                .Order(StringComparer.Ordinal),
        ];
        var array = ArrayAt(folder)!;
        var (axes, isLabels) =
            array is N5Array
                ? (
                    StoreAxes.OfN5(
                        array.Shape.Length,
                        Array.ConvertAll(groups, group => StoreJson.Read(group, N5Array.AttributesName))
                    ),
                    false
                )
                : ZarrAxes(array, groups);
        int Along(int[] sizes, int k) => k < axes.Spatial.Length ? sizes[axes.Spatial[k]] : 1;
        double[]? given = axes.HasUnit ? null : choice.Spacing;
        var map = axes.VoxelToWorld;
        if (given is not null && GivenSpacing.StepsOf(given, Along(array.Shape, 2) > 1 ? 3 : 2) is var step)
            map = Affine.Scaling(step.X, step.Y, step.Z);
        var grid = ImageFile.CheckedGridInBoxes(Along(array.Shape, 0), Along(array.Shape, 1), Along(array.Shape, 2), map);
        // The last of the other axes runs fastest, so the channels of one time are consecutive.
        int[] others = [.. Enumerable.Range(0, array.Shape.Length).Except(axes.Spatial).Reverse()],
            extraSizes = [.. others.Select(axis => array.Shape[axis]).Where(size => size > 1)];
        int count = ImageFile.CheckedVolumeCount(extraSizes.Aggregate(1.0, (product, size) => product * size));
        ChunkedSource BoxesOf(int number)
        {
            int[] volume = new int[array.Shape.Length];
            foreach (int axis in others)
                (number, volume[axis]) = Math.DivRem(number, array.Shape[axis]);
            var size = VoxelBox.Sized(Along(array.Chunk, 0), Along(array.Chunk, 1), Along(array.Chunk, 2));
            return ChunkedSource.Cached(grid, new(array.Type), size, box =>
                Files.InputFile.Reading(root, () => array.Read(box, axes.Spatial, volume))
            );
        }
        return new(
            array.Format,
            grid,
            array.Type,
            count,
            Enumerable.Range(0, count).Select(BoxesOf).Select(source => source.Read(source.Whole)),
            files
        )
        {
            Boxes = BoxesOf,
            Warnings = axes.HasUnit || given is not null ? [] : ["it gives no unit of length, so millimetres are assumed"],
            Traits = new()
            {
                Kind = isLabels ? ValueKind.Labels : ValueKind.Plain,
                ExtraSizes = extraSizes.Length is > 1 and <= 4 ? extraSizes : null,
                Spacing = given,
            },
        };
    }

    private static IEnumerable<string> Ancestors(string folder)
    {
        for (string? place = folder; place is not null; place = Path.GetDirectoryName(place))
            yield return place;
    }

    private static ChunkedArray? ArrayAt(string folder) =>
        StoreJson.Read(folder, ZarrArray.Version2Name) is { Exists: true } second ? ZarrArray.OfVersion2(folder, second)
        : StoreJson.Read(folder, ZarrArray.Version3Name) is var third && third["node_type"].Text == "array"
            ? ZarrArray.OfVersion3(folder, third)
        : StoreJson.Read(folder, N5Array.AttributesName) is var attributes && attributes["dimensions"].Exists
            ? new N5Array(folder, attributes)
        : null;

    /// <summary>OME-Zarr 0.5 keeps its attributes under the name ome.</summary>
    private static StoreJson AttributesOf(string folder) =>
        StoreJson.Read(folder, AttributesName).Or(StoreJson.Read(folder, ZarrArray.Version3Name)["attributes"]) is var all
            ? all["ome"].Or(all)
            : default;

    /// <summary>The finest array of the image that the path and the choice's series name.</summary>
    private static string ArrayIn(string root, ImageChoice choice)
    {
        string[] arrays = [.. FinestArrays(root, MostDepth)];
        string NameOf(string array) => Path.GetRelativePath(root, array);
        string[] chosen = Array.FindAll(arrays, array =>
            choice.Series is null || (NameOf(array) + "/").StartsWith(choice.Series + "/", StringComparison.Ordinal)
        );
        if (chosen is [var only])
            return only;
        throw new BadInputException(
            arrays.Length == 0
                ? "this store holds no array"
                : $"name one of its images by its path: {string.Join(", ", arrays.Take(MostListed).Select(NameOf))}"
        );
    }

    private static IEnumerable<string> FinestArrays(string folder, int depth)
    {
        if (ArrayAt(folder) is not null)
            return [folder];
        if (depth == 0)
            return [];
        string[] children = [.. Directory.EnumerateDirectories(folder).Order(StringComparer.Ordinal)];
        string? stated = AttributesOf(folder)["multiscales"]
            .Items.FirstOrDefault()["datasets"]
            .Items.FirstOrDefault()["path"]
            .Text;
        if (
            stated is not null
            && (
                stated.Contains('\0')
                || !Path.GetFullPath(stated, folder).StartsWith(folder + "/", StringComparison.Ordinal)
                || !Directory.Exists(Path.GetFullPath(stated, folder))
            )
        )
            throw new BadInputException("its finest level is missing, or lies outside the store");
        if ((stated ?? (Directory.Exists(Path.Combine(folder, "s0")) ? "s0" : null)) is { } finest)
            children = [Path.TrimEndingDirectorySeparator(Path.GetFullPath(finest, folder))];
        return children.SelectMany(child => FinestArrays(child, depth - 1));
    }

    private static (StoreAxes, bool IsLabels) ZarrAxes(ChunkedArray array, string[] groups)
    {
        var (attributes, multiscale, dataset) = (
            from place in groups
            let all = AttributesOf(place)
            from image in all["multiscales"].Items
            from level in image["datasets"].Items
            where level["path"].Text?.Replace("./", "").TrimEnd('/') == Path.GetRelativePath(place, array.Folder)
            select (all, image, level)
        ).FirstOrDefault();
        var names = StoreJson
            .Read(array.Folder, ZarrArray.Version3Name)["dimension_names"]
            .Or(AttributesOf(array.Folder)["_ARRAY_DIMENSIONS"]);
        return (StoreAxes.OfZarr(array.Shape.Length, multiscale, dataset, names), attributes["image-label"].Exists);
    }
}
