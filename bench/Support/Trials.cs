using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;
using MedReg.Formats.Images;

namespace MedReg.Bench.Support;

/// <summary>Loading, misplacing and scoring, for experiments that run in this process.</summary>
internal static class Trials
{
    public static Image Load(string name) => ImageReader.ReadOne(Workspace.Data(name)).Image;

    public static Scan ScanOf(Image image, IntensityWindow? window = null) =>
        Scan.From(image, window ?? IntensityWindow.Of(image), out _);

    public static Image Draw(Grid grid, Func<int, double> value) =>
        Image.FromValues(grid, [.. Enumerable.Range(0, grid.Count).Select(i => (float)value(i))]);

    public static Affine Reference(string pair) => KnownPair.All().First(known => known.Name == pair).Reference!.Value;

    /// <summary>Up to so many degrees about a random axis through the centre, then up to so many mm along each axis.</summary>
    public static Affine RandomPose(Vec3 centre, double shift, double degrees, ref RandomStream random) =>
        Rotations
            .About(random.Direction(3), random.Between(-degrees, degrees) * Rotations.RadiansPerDegree)
            .Pinned(
                centre,
                centre + new Vec3(random.Between(-shift, shift), random.Between(-shift, shift), random.Between(-shift, shift))
            );

    public static double MeanError(Scan fixedScan, Pose found, Affine truth) =>
        fixedScan.Foreground.Body.Points.Average(point => (found.Apply(point) - truth.Apply(point)).Length);

    public static T[] InParallel<T>(int count, Func<int, T> trial) =>
        [.. Enumerable.Range(0, count).AsParallel().AsOrdered().Select(trial)];
}
