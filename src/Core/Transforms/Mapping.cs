using MedReg.Core.Boxes;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Numerics;

namespace MedReg.Core.Transforms;

/// <summary>A transform with its grids. It maps points from target to source, and images from source to target.</summary>
/// <param name="Transform">From the target world to the source world.</param>
/// <param name="Dimensions">The number of dimensions of both worlds. A section lies at z = 0 of a 3-D world.</param>
/// <param name="Target">The target grid; null for point sets.</param>
/// <param name="Source">The source grid; null for point sets.</param>
internal sealed record Mapping(ITransform Transform, int Dimensions, Grid? Target, Grid? Source)
{
    public Mapping Inverse() => new(Transform.Inverse(Target?.Centre ?? default), Dimensions, Source, Target);

    public Vec3 Apply(Vec3 point) => Transform.Apply(point);

    /// <summary>Outside the image the value is <paramref name="fill"/>, or if that is null the image's background.</summary>
    public Image Resample(
        Image image,
        Interpolation interpolation,
        double? fill,
        ComputePool pool,
        CancellationToken cancellation
    )
    {
        if (Target is null)
            throw new BadInputException("this result has no grid to resample onto");
        CheckDimensions(image.Grid);
        var resampler = new Resampler(image, interpolation);
        fill ??= Background.For(image, interpolation);
        if (image.Grid.Dimensions < Dimensions)
            return resampler.Onto(Target, OntoPlane(Target), fill.Value, pool, cancellation);
        return Transform.AsAffine() is { } matrix
            ? resampler.Onto(Target, matrix, fill.Value, pool, cancellation)
            : resampler.Onto(Target, Transform.Apply, fill.Value, pool, cancellation);
    }

    /// <summary>
    /// Resamples box by box, as the result is read. With <paramref name="antialias"/> it takes a level of the pyramid.
    /// </summary>
    public ResampledSource Resample(BoxSource source, Interpolation interpolation, double fill, StoredType stored, bool antialias)
    {
        var target = Target ?? throw new BadInputException("this result has no grid to resample onto");
        CheckDimensions(source.Grid);
        source = source.On(source.Grid.Flattened());
        if (antialias)
        {
            double step = (
                target with
                {
                    VoxelToWorld = Transform.TypicalTangent(target) * target.Flattened().VoxelToWorld,
                }
            ).FinestSpacing;
            while (Math.Sqrt(2) * source.Grid.FinestSpacing < step && HalvedSource.GridOf(source.Grid) != source.Grid)
                source = new HalvedSource(source);
        }
        return new(
            source,
            target,
            source.Grid.Dimensions < Dimensions ? new PointMap(OntoPlane(target)) : Transform,
            interpolation,
            fill,
            stored
        );
    }

    /// <summary>Returns the same voxels, with a voxel-to-world matrix that places them in the target world.</summary>
    public Image Realign(Image image) => image with { Grid = Realign(image.Grid) };

    public Grid Realign(Grid grid)
    {
        if (Transform.AsAffine() is not { } matrix)
            throw new BadInputException("a header is linear, and cannot hold a quadratic or deformable transform");
        CheckDimensions(grid);
        return grid with { VoxelToWorld = matrix.Inverse() * grid.Flattened().VoxelToWorld };
    }

    /// <summary>Maps the one layer of the target's voxels that is nearest to a section onto it, and all others to NaN.</summary>
    private Func<Vec3, Vec3> OntoPlane(Grid target)
    {
        double Height(Vec3 point) => Transform.Apply(point).Z;
        double thickness = Enumerable
            .Range(0, 3)
            .Max(axis => Math.Abs(Height(target.Centre + target.VoxelToWorld.Column(axis)) - Height(target.Centre)));
        return point =>
            Transform.Apply(point) is var place && place.Z >= -thickness / 2 && place.Z < thickness / 2
                ? place with
                {
                    Z = 0,
                }
                : new(double.NaN, double.NaN, double.NaN);
    }

    private void CheckDimensions(Grid grid)
    {
        if (Source is not null && Target is not null && Source.Dimensions != Target.Dimensions)
        {
            if (grid.Dimensions != Source.Dimensions)
                throw new BadInputException(
                    $"the image is {grid.Dimensions}-D, but this direction takes one like the "
                        + $"{(Source.Dimensions == 2 ? "2-D section" : "3-D volume")}; it needs the inverse"
                );
            return;
        }
        if (grid.Dimensions != Dimensions)
            throw new BadInputException($"the image is {grid.Dimensions}-D but the transform is {Dimensions}-D");
    }

    private sealed class PointMap(Func<Vec3, Vec3> map) : ITransform
    {
        public Affine? AsAffine() => null;

        public Vec3 Apply(Vec3 point) => map(point);

        public ITransform Inverse(Vec3 centre) => throw new NotSupportedException("A map onto a plane has no inverse.");
    }
}
