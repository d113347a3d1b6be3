using MedReg.Core.Geometry;

namespace MedReg.Formats.Points;

/// <summary>Gives a file's bytes with other points, and all else as it was.</summary>
/// <param name="points">In RAS.</param>
/// <param name="tangentAt">The local linear map at a point of that index, by which normals are turned.</param>
internal delegate byte[] Rewriter(Vec3[] points, Func<int, Affine> tangentAt);

/// <summary>What a mesh or markups file holds beside its points.</summary>
/// <param name="Ending">The ending of its format.</param>
/// <param name="Rewrite">Null if the file is written anew from its points and faces.</param>
internal sealed record PointFile(string Ending, Rewriter? Rewrite)
{
    /// <summary>The vertex indices of each face. They are parsed only when enumerated.</summary>
    public IEnumerable<int[]> Faces { get; init; } = [];
}
