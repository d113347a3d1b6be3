using MedReg.Core.Boxes;
using MedReg.Core.Geometry;
using MedReg.Core.Methods;
using MedReg.Formats.Stores;

namespace MedReg.Pipelines.Inputs;

/// <summary>
/// A large image is registered by its overview, which is the finest level of its pyramid that the search can use whole.
/// </summary>
internal static class LargeImage
{
    /// <summary>A field needs nine times the memory of a search, and is then refined on the finer levels.</summary>
    private const long SearchedVoxels = 1 << 24,
        DeformedVoxels = 1 << 22;

    public static long OverviewVoxels(SearchOptions options) => options.Deformable ? DeformedVoxels : SearchedVoxels;

    /// <summary>The grids from the image's own to its overview's.</summary>
    public static List<Grid> GridsOf(Grid grid, long overviewVoxels)
    {
        List<Grid> grids = [grid.Flattened()];
        while (grids[^1] is var last && (last.LongCount > overviewVoxels || !last.FitsInMemory))
            grids.Add(HalvedSource.GridOf(last));
        return grids;
    }

    /// <summary>Builds those levels in one pass over each.</summary>
    public static BoxSource[] LevelsOf(BoxSource source, long overviewVoxels)
    {
        List<BoxSource> levels = [source.On(source.Grid.Flattened())];
        int count = GridsOf(source.Grid, overviewVoxels).Count;
        while (levels.Count < count)
            levels.AddRange(new PyramidPass(Pool: null, CancellationToken.None).Run([levels[^1]]));
        return [.. levels];
    }
}
