using MedReg.Core.Geometry;

namespace MedReg.Formats.Stored;

/// <summary>
/// The finer fields of a large image's deformation, from the coarsest. Each is applied before those that precede it here.
/// </summary>
/// <param name="File">The file's name, in the same folder as the record.</param>
/// <param name="Sha256">The hash of the file's index, which has each chunk's checksum.</param>
/// <param name="Levels">The fields' nodes.</param>
internal sealed record RefinementRecord(string File, string Sha256, RefinedLevelRecord[] Levels)
{
    /// <summary>The open file, once it has been made or read.</summary>
    internal RefinementFile? Content { get; init; }
}

/// <param name="Size">The number of nodes along each axis.</param>
/// <param name="VoxelToWorld">Their place.</param>
/// <param name="ChunkSide">The number of nodes from one chunk to the next.</param>
internal sealed record RefinedLevelRecord(int[] Size, double[][] VoxelToWorld, int ChunkSide)
{
    public Grid ToGrid() => new(Size[0], Size[1], Size[2], Affine.FromMatrix(VoxelToWorld));
}
