using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;
using MedReg.Formats.Images;

namespace MedReg.Tests.Support;

/// <summary>A simulated retina: dark, wandering lines.</summary>
internal sealed class SimulatedEye(ulong seed)
{
    public static readonly SimulatedEye First = new(1),
        Second = new(2);

    private const int Side = 360;

    private readonly Lazy<Image> eye = new(() => Vessels(seed));

    private static Image Vessels(ulong seed)
    {
        var (grid, random) = (new Grid(800, 800, 1, Affine.Identity), new RandomStream(seed));
        var shade = new double[grid.Count];
        for (int vessel = 0; vessel < 70; vessel++)
        {
            var (at, heading, width) = (grid.Centre + random.InBall(2) * 380, random.Between(0, 7), random.Between(1, 2.6));
            for (
                int step = 0;
                step < 260;
                step++, heading += 0.05 * random.Normal(), at += new Vec3(Math.Cos(heading), Math.Sin(heading), 0)
            )
            {
                foreach (
                    var pixel in Enumerable
                        .Range(0, 169)
                        .Select(k => new Vec3((int)at.X + k % 13 - 6, (int)at.Y + k / 13 - 6, 0))
                        .Where(grid.Contains)
                )
                    shade[grid.Nearest(pixel)] = Math.Max(
                        shade[grid.Nearest(pixel)],
                        0.1 * width * Math.Exp(-(pixel - at).Dot(pixel - at) / (2 * width * width))
                    );
            }
        }
        return Phantoms.Draw(grid, i => 0.7 - shade[i]);
    }

    /// <summary>A round, vignetted view. A negative gamma makes it a negative.</summary>
    public string SaveView(string path, Pose toEye, double gamma)
    {
        var grid = new Grid(Side, Side, 1, Affine.Identity);
        var cut = new Resampler(eye.Value, Interpolation.Cubic).Onto(grid, toEye.Apply, 0.7, ComputePool.AllCores);
        byte Pixel(int i)
        {
            double radius = (grid.Voxel(i) - grid.Centre).Length / 176,
                light = radius > 1 ? 0 : cut[i] * (1 - 0.3 * radius * radius);
            return (byte)(255 * Math.Pow(gamma < 0 ? 1 - light : light, Math.Abs(gamma)));
        }
        using var file = File.Create(path);
        PngWriter.Write(file, ImageSeries.Of(Image.FromBytes(grid, [.. Enumerable.Range(0, grid.Count).Select(Pixel)])));
        return path;
    }
}
