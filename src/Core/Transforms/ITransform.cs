using MedReg.Core.Geometry;

namespace MedReg.Core.Transforms;

/// <summary>A map from fixed world to moving world, of any kind: a <see cref="Pose"/>, a chain, or a dense field.</summary>
internal interface ITransform
{
    /// <summary>The same map as a matrix; null if it is not linear.</summary>
    Affine? AsAffine();

    /// <summary>
    /// The distance within which the map is nearly linear, such as the spacing of a field's nodes; 0 if unknown.
    /// </summary>
    double Detail => AsAffine() is null ? 0 : double.PositiveInfinity;

    /// <summary>Gives NaN where the map is not defined.</summary>
    Vec3 Apply(Vec3 point);

    /// <param name="centre">A point of the fixed world. If the map folds, the branch that contains it is inverted.</param>
    ITransform Inverse(Vec3 centre);
}

/// <summary>Transforms that are applied in sequence, so that an image is resampled only once for all of them.</summary>
internal sealed class TransformChain(params ITransform[] links) : ITransform
{
    public double Detail => links.Min(link => link.Detail);

    public Affine? AsAffine()
    {
        var product = Affine.Identity;
        foreach (var link in links)
        {
            if (link.AsAffine() is not { } matrix)
                return null;
            product = matrix * product;
        }
        return product;
    }

    public Vec3 Apply(Vec3 point)
    {
        foreach (var link in links)
            point = link.Apply(point);
        return point;
    }

    public ITransform Inverse(Vec3 centre)
    {
        var inverses = new ITransform[links.Length];
        for (int i = 0; i < links.Length; i++)
        {
            inverses[^(i + 1)] = links[i].Inverse(centre);
            centre = links[i].Apply(centre);
        }
        return new TransformChain(inverses);
    }
}
