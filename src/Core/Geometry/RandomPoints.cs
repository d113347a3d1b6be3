using MedReg.Core.Numerics;

namespace MedReg.Core.Geometry;

internal static class RandomPoints
{
    /// <summary>Uniform in the unit ball, or in the unit disc when <paramref name="dimensions"/> is 2.</summary>
    public static Vec3 InBall(ref this RandomStream random, int dimensions)
    {
        while (true)
        {
            var point = new Vec3(random.Between(-1, 1), random.Between(-1, 1), dimensions == 2 ? 0 : random.Between(-1, 1));
            if (point.Dot(point) is > 1e-12 and <= 1)
                return point;
        }
    }

    public static Vec3 Direction(ref this RandomStream random, int dimensions) => random.InBall(dimensions).Normalised();
}
