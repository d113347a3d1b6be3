using MedReg.Core.Boxes;
using MedReg.Core.Geometry;

namespace MedReg.Core.Methods.Deformable.Refinement;

/// <param name="Core">The block's own nodes.</param>
/// <param name="Structure">The fixed image's local variance, summed over the tissue that both images show.</param>
/// <param name="Agreement">The mean <see cref="Deformable.Agreement"/> of that structure, from 0 to 1.</param>
internal sealed record BlockScore(VoxelBox Core, double Structure, double Agreement);

/// <summary>How well the blocks of a field's finest level agree.</summary>
internal sealed class BlockScores
{
    /// <summary>A block with less than this fraction of the mean structure is mostly noise, and is not judged.</summary>
    private const double LeastStructure = 0.5;

    /// <summary>A block has failed if its agreement is less than this fraction of the median block's.</summary>
    private const double LeastOfMedian = 0.25;

    public BlockScores(BlockLayout layout, BlockScore[] fitted)
    {
        Layout = layout;
        double least = LeastStructure * fitted.Select(block => block.Structure).DefaultIfEmpty().Average();
        Judged = [.. fitted.Where(block => block.Structure > least).OrderBy(block => block.Agreement)];
        Failed = Array.FindAll(Judged, block => block.Agreement < LeastOfMedian * Typical.Agreement);
    }

    public BlockLayout Layout { get; }

    /// <summary>The blocks with enough structure, from the worst to the best.</summary>
    public BlockScore[] Judged { get; }

    public BlockScore[] Failed { get; }

    public BlockScore Typical => Judged[Judged.Length / 2];

    public Vec3 CentreOf(BlockScore block) => block.Core.On(Layout.Nodes).Centre;
}
