using MedReg.Core.Geometry;
using MedReg.Formats.Text;

namespace MedReg.Formats.Stores;

/// <summary>
/// The meaning of an array's axes. Its world is x, y and z times the scale, plus the translation, with no flips.
/// </summary>
/// <param name="Spatial">The axes that are x, y and, if there is one, z.</param>
/// <param name="VoxelToWorld">In millimetres, or as stated if the unit is not.</param>
/// <param name="HasUnit">Whether the store states a unit of length.</param>
internal sealed record StoreAxes(int[] Spatial, Affine VoxelToWorld, bool HasUnit)
{
    /// <param name="count">The number of the array's axes.</param>
    /// <param name="multiscale">OME's description of the image; may be empty.</param>
    /// <param name="dataset">Its entry for this array.</param>
    /// <param name="names">The array's own names of its axes.</param>
    public static StoreAxes OfZarr(int count, StoreJson multiscale, StoreJson dataset, StoreJson names)
    {
        var axes = multiscale["axes"].Or(names).Items;
        if (axes.Length > 0 && axes.Length != count)
            throw new BadInputException($"it names {axes.Length} axes, and its array has {count}");
        string[] letters = Array.ConvertAll(axes, axis => (axis["name"].Or(axis).Text ?? "").ToLowerInvariant());
        int[] spatial = [.. "xyz".Select(letter => Array.IndexOf(letters, $"{letter}")).TakeWhile(axis => axis >= 0)];
        if (spatial.Length < 2)
            spatial =
            [
                .. Enumerable
                    .Range(0, count)
                    .Where(axis => axes.ElementAtOrDefault(axis)["type"].Text is null or "space")
                    .Reverse()
                    .Take(3),
            ];
        if (spatial.Length < 2)
            throw new BadInputException("it has fewer than two axes in space");
        Vec3 Along(StoreJson list, double absent) =>
            list.Numbers is var values && values.Length == count
                ? new(values[spatial[0]], values[spatial[1]], spatial.Length > 2 ? values[spatial[2]] : absent)
                : throw new BadInputException("a scale or a translation does not have one number for each axis");
        var map = Affine.Identity;
        foreach (var step in dataset["coordinateTransformations"].Items.Concat(multiscale["coordinateTransformations"].Items))
        {
            map = step["type"].Text switch
            {
                "scale" when Along(step["scale"], 1) is var scale => Affine.Scaling(scale.X, scale.Y, scale.Z) * map,
                "translation" => Affine.Translation(Along(step["translation"], 0)) * map,
                "identity" => map,
                var type => throw new BadInputException($"its transformation '{TextFile.Excerpt(type ?? "")}' is not supported"),
            };
        }
        // An axis without a unit takes that of x.
        double? Unit(int k) =>
            UnitOf(axes.ElementAtOrDefault(k < spatial.Length ? spatial[k] : -1)["unit"]) ?? (k > 0 ? Unit(0) : null);
        return new(spatial, Affine.Scaling(Unit(0) ?? 1, Unit(1) ?? 1, Unit(2) ?? 1) * map, Unit(0) is not null);
    }

    /// <summary>The resolution is that of N5 Viewer and BigStitcher's tools, on the array or on a group above it.</summary>
    public static StoreAxes OfN5(int count, StoreJson[] attributes)
    {
        StoreJson First(Func<StoreJson, StoreJson> member) => attributes.Select(member).FirstOrDefault(value => value.Exists);
        var stated = First(each => each["pixelResolution"]);
        double[] resolution = stated["dimensions"].Or(stated).Or(attributes[0]["resolution"]).Numbers,
            factors = stated.Exists ? attributes[0]["downsamplingFactors"].Numbers : [];
        double? unit = UnitOf(
            First(each => each["pixelResolution"]["unit"].Or(each["units"].Items.FirstOrDefault()).Or(each["unit"]))
        );
        double Step(int axis) =>
            (axis < resolution.Length ? resolution[axis] : 1) * (axis < factors.Length ? factors[axis] : 1) * (unit ?? 1);
        return new(
            [.. Enumerable.Range(0, count).Reverse().Take(3)],
            Affine.Scaling(Step(0), Step(1), Step(2)),
            unit is not null
        );
    }

    private static double? UnitOf(StoreJson name) => LengthUnits.InMillimetres(name.Text);
}
