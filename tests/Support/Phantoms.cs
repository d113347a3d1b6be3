using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Kernels;
using MedReg.Core.Methods;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;
using MedReg.Core.Verdict;
using MedReg.Pipelines.Jobs;

namespace MedReg.Tests.Support;

/// <summary>Small simulated scans, and registration without files.</summary>
internal static class Phantoms
{
    public static readonly Image T1 = HeadPhantom.Scan(Modality.T1, HeadPhantom.Box(3, 3));
    public static readonly Image T2 = HeadPhantom.Scan(Modality.T2, HeadPhantom.Box(2.5, 4));
    public static readonly Image CT = HeadPhantom.Scan(Modality.CT, HeadPhantom.Box(2.5, 4));
    public static readonly Image T1Slice = HeadPhantom.Scan(Modality.T1, HeadPhantom.Box(1, 0));
    public static readonly Image T2Slice = HeadPhantom.Scan(Modality.T2, HeadPhantom.Box(1.2, 0));

    public static readonly Affine FarPose = Rotations.About(new(2, -1, 1), 2.6) with { Shift = new(300, -80, 45) };
    public static readonly Affine FarPoseInPlane = Rotations.About(Vec3.Axis(2), -2.2) with { Shift = new(70, -300, 0) };

    /// <summary>Root mean square over the head, in mm.</summary>
    public static double Error(Affine found, Affine truth, int dimensions = 3) =>
        new Extent(default, new(33, 0, 0), new(0, 42, 0), new(0, 0, dimensions == 3 ? 35 : 0)).Distance(found, truth);

    public static Scan ScanOf(Image image) => Scan.From(image, IntensityWindow.Of(image), out _);

    public static Alignment Register(
        Image fixedImage,
        Image moving,
        SearchOptions options = null,
        int threads = 2,
        string kernel = "auto"
    ) =>
        ImagePlanner
            .For(ScanOf(fixedImage), ScanOf(moving), options ?? new(), Pose.Identity)
            .RunHere(threads, KernelCatalog.All[kernel]());

    public static Image Draw(Grid grid, Func<int, double> value) =>
        Image.FromValues(grid, [.. Enumerable.Range(0, grid.Count).Select(i => (float)value(i))]);

    public static Image Noise(Grid grid, long seed) => Draw(grid, i => RandomStream.For(seed, 0, 0, i).NextDouble());

    public static Image Slices(Image image, int first, int count)
    {
        var grid = image.Grid with
        {
            Depth = count,
            VoxelToWorld = image.Grid.VoxelToWorld * Affine.Translation(new(0, 0, first)),
        };
        return Draw(grid, i => image[i + first * grid.Width * grid.Height]);
    }

    public static double[] Values(Image image) => [.. Enumerable.Range(0, image.Grid.Count).Select(i => image[i])];
}
