using MedReg.Core.Geometry;

namespace MedReg.Core.Transforms;

/// <summary>The identity where the nearest node of a grid is defined, and NaN elsewhere. Edge nodes extend outwards.</summary>
internal sealed class DefinedRegion(Grid grid, bool[] isDefined) : ITransform
{
    private readonly Affine toNodes = grid.VoxelToWorld.Inverse();

    public Affine? AsAffine() => null;

    public ITransform Inverse(Vec3 centre) => this;

    public Vec3 Apply(Vec3 point)
    {
        var (x, y, z) = toNodes.Apply(point);
        var node = new Vec3(Math.Clamp(x, 0, grid.Width), Math.Clamp(y, 0, grid.Height), Math.Clamp(z, 0, grid.Depth));
        return node.IsFinite && isDefined[grid.Nearest(node)] ? point : new(double.NaN, double.NaN, double.NaN);
    }
}
