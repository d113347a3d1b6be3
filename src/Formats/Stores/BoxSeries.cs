using MedReg.Core.Boxes;
using MedReg.Core.Geometry;
using MedReg.Formats.Images;

namespace MedReg.Formats.Stores;

/// <summary>Volumes to write box by box, all with the first's grid and type. The rest are enumerated only once.</summary>
internal sealed record BoxSeries(BoxSource First, IEnumerable<BoxSource> Rest, int Count)
{
    /// <summary>The number of consecutive volumes that form the channels of one image.</summary>
    public int Channels { get; init; } = 1;

    public ImageTraits Traits { get; init; } = ImageTraits.None;

    public double TimeStep { get; init; }

    /// <summary>Whether its lengths are pixels, and not millimetres.</summary>
    public bool InPixels { get; init; }

    /// <summary>Receives the number of voxels in each box that is finished, on any thread.</summary>
    public Action<long> Advance { get; init; } = _ => { };

    public Grid Grid => First.Grid;

    public IEnumerable<BoxSource> Volumes => Rest.Prepend(First);

    /// <summary>The grids of its pyramid, down to one that is a single box.</summary>
    public List<Grid> Levels()
    {
        List<Grid> levels = [Grid];
        while (
            VoxelBox.Of(levels[^1]).Tiles(First.WorkSize).Skip(1).Any()
            && HalvedSource.GridOf(levels[^1]) is var next
            && next != levels[^1]
        )
            levels.Add(next);
        return levels;
    }
}
