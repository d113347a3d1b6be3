using MedReg.Core.Geometry;

namespace MedReg.Core.Imaging;

/// <summary>
/// Finds the pixels whose centres lie inside polygons, by the even-odd rule, so that an inner polygon is a hole.
/// </summary>
internal static class PolygonFill
{
    /// <summary>
    /// The runs of pixels inside, each from its start to before its end. The corners are in pixels, and z is ignored.
    /// </summary>
    public static IEnumerable<(int Row, int Start, int End)> Runs(IEnumerable<Vec3[]> polygons, int width, int height)
    {
        static int Next(double position, int size) => (int)Math.Clamp(Math.Ceiling(position), 0, size);
        List<(int Row, double X)> crossings = [];
        foreach (var corners in polygons)
        {
            for (int i = 0; i < corners.Length; i++)
            {
                var (a, b) = (corners[i], corners[(i + 1) % corners.Length]);
                // An edge includes its lower end and not its upper, so that a corner on a row is counted once.
                for (int row = Next(Math.Min(a.Y, b.Y), height); row < Next(Math.Max(a.Y, b.Y), height); row++)
                    crossings.Add((row, a.X + (b.X - a.X) * (row - a.Y) / (b.Y - a.Y)));
            }
        }
        crossings.Sort();
        return crossings.Chunk(2).Select(pair => (pair[0].Row, Next(pair[0].X, width), Next(pair[^1].X, width)));
    }
}
