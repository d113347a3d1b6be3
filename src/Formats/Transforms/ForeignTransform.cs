using MedReg.Core.Geometry;
using MedReg.Core.Transforms;
using MedReg.Formats.Stored;

namespace MedReg.Formats.Transforms;

/// <summary>Another tool's transform file, before the images on its two sides are known.</summary>
/// <param name="Files">The files that it was read from.</param>
/// <param name="Between">Converts it to the worlds of two images.</param>
internal sealed record ForeignTransform(string[] Files, Func<TransformFrames, ForeignMaps> Between)
{
    /// <summary>The fixed grid, if the file has one.</summary>
    public InputRecord? Fixed { get; init; }

    public InputRecord? Moving { get; init; }

    /// <summary>The tool, if its coordinates follow the voxel axes, as FSL's do. Both grids are then needed.</summary>
    public string? VoxelTool { get; init; }
}

/// <param name="Maps">The fixed-to-moving map for each volume, or one for all.</param>
/// <param name="Warning">An assumption made while reading.</param>
internal sealed record ForeignMaps(ITransform[] Maps, string? Warning = null)
{
    /// <summary>The best affine fit of a warp.</summary>
    public Affine? Mean { get; init; }
}
