using MedReg.Core.Geometry;
using MedReg.Core.Transforms;
using MedReg.Formats.Images;
using MedReg.Formats.Stored;

namespace MedReg.Formats.Transforms;

/// <summary>The parts of an ITK file: one transform, a composite of several, or a list with one for each volume.</summary>
internal sealed class ItkChain
{
    public const string Composite = "CompositeTransform",
        Field = "DisplacementFieldTransform";

    private readonly List<ItkPart> parts;
    private readonly bool isList;

    public ItkChain(List<ItkPart> all)
    {
        parts = all.FindAll(part => !part.Kind.StartsWith(Composite, StringComparison.Ordinal));
        isList = parts.Count > 1 && parts.Count == all.Count;
        if (parts.Count == 0)
            throw new BadInputException("it holds no transform");
    }

    /// <summary>The grid of the field that is applied first, in RAS; null if a matrix is.</summary>
    public Grid? FixedGrid =>
        IsField(parts[^1]) && NodesOf(parts[^1]) is var nodes
            ? nodes with
            {
                VoxelToWorld = Affine.RasToLps * nodes.VoxelToWorld,
            }
            : null;

    /// <summary>A field's fixed parameters are its size, origin and spacing, and its directions row by row.</summary>
    public static ItkPart PartOf(ImageSeries field)
    {
        var grid = field.First.Grid;
        var lps = Affine.RasToLps * grid.VoxelToWorld;
        int[] axes = [.. Enumerable.Range(0, field.Count)];
        var vectors = new double[(long)grid.Count * field.Count];
        foreach (var (axis, component) in field.Volumes.Index())
        {
            for (int i = 0; i < grid.Count; i++)
                vectors[i * field.Count + axis] = component[i];
        }
        double[] geometry =
        [
            .. axes.Select(axis => (double)grid.Size(axis)),
            .. axes.Select(axis => lps.Shift[axis]),
            .. axes.Select(axis => grid.Spacing[axis]),
            .. axes.SelectMany(row => axes.Select(column => lps[row, column] / grid.Spacing[column])),
        ];
        return new($"{Field}_double_{field.Count}_{field.Count}", vectors, geometry);
    }

    public Affine ToAffine(TransformFrames frames) =>
        isList
            ? throw new BadInputException(
                $"it lists {parts.Count} separate transforms, as for the volumes of a series, and not one"
            )
            : Product(parts, frames);

    /// <summary>One map, or one for each volume.</summary>
    public ITransform[] Between(TransformFrames frames) =>
        isList ? [.. parts.Select(part => Composed([part], frames))] : [Composed(parts, frames)];

    private static bool IsField(ItkPart part) => part.Kind.Contains(Field, StringComparison.Ordinal);

    private static Affine Product(List<ItkPart> parts, TransformFrames frames) =>
        frames.From(Tools.Itk, parts.Select(part => Linear(part, frames)).Aggregate((after, before) => after * before));

    /// <summary>As in ITK, the last part is applied first.</summary>
    private static ITransform Composed(List<ItkPart> parts, TransformFrames frames)
    {
        if (!parts.Exists(IsField))
            return new Pose(Product(parts, frames));
        ITransform MapOf(ItkPart part) =>
            IsField(part)
                ? FieldOf(part, frames).Between(Affine.Identity, Affine.Identity).Transform
                : new Pose(Linear(part, frames));
        return new TransformChain([
            new Pose(frames.WorldOf(Tools.Itk, frames.Fixed)),
            .. parts.Select(MapOf).Reverse(),
            new Pose(frames.WorldOf(Tools.Itk, frames.Moving).Inverse()),
        ]);
    }

    private static Affine Linear(ItkPart part, TransformFrames frames)
    {
        CheckDimensions(part, frames);
        return ItkParameters.ToAffine(
            part.Kind,
            part.Parameters,
            part.Fixed,
            zyx: part.Fixed is [_, _, _, not 0],
            frames.Dimensions
        );
    }

    private static void CheckDimensions(ItkPart part, TransformFrames frames)
    {
        if (part.Kind.EndsWith(frames.Dimensions == 2 ? "_3_3" : "_2_2", StringComparison.Ordinal))
            throw new BadInputException($"it is not a {frames.Dimensions}-D transform, as the images need");
    }

    private static ForeignField FieldOf(ItkPart part, TransformFrames frames)
    {
        CheckDimensions(part, frames);
        var nodes = NodesOf(part);
        int dimensions = frames.Dimensions;
        if (part.Parameters.Length != (long)nodes.Count * dimensions)
            throw new BadInputException("its field does not have one vector for each voxel of its grid");
        var components = DisplacementField.Zero(nodes).Components;
        for (int i = 0; i < part.Parameters.Length; i++)
            components[i % dimensions][i / dimensions] = (float)part.Parameters[i];
        return new(nodes, components, FieldConvention.Itk);
    }

    private static Grid NodesOf(ItkPart part)
    {
        double[] f = part.Fixed;
        (Vec3 Size, Affine Axes, Vec3 Spacing) grid = f.Length switch
        {
            18 => (
                new(f[0], f[1], f[2]),
                Affine.FromRows([.. f[9..12], f[3], .. f[12..15], f[4], .. f[15..], f[5]]),
                new(f[6], f[7], f[8])
            ),
            10 => (
                new(f[0], f[1], 1),
                Affine.FromRows([f[6], f[7], 0, f[2], f[8], f[9], 0, f[3], 0, 0, 1, 0]),
                new(f[4], f[5], 1)
            ),
            _ => throw new BadInputException("its field has no grid"),
        };
        var (size, axes, spacing) = grid;
        return ImageFile.CheckedGrid(
            (long)size.X,
            (long)size.Y,
            (long)size.Z,
            axes * Affine.Scaling(spacing.X, spacing.Y, spacing.Z)
        );
    }
}
