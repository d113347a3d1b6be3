using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;
using MedReg.Pipelines.Jobs;
using static MedReg.Bench.Support.Columns;
using static MedReg.Bench.Support.Trials;

namespace MedReg.Bench.Peers;

/// <summary>
/// Real pairs, spoilt by simulation and registered from any pose. The tolerances are those of the unspoilt pairs.
/// </summary>
internal static class HardCases
{
    private static readonly (string Name, string Fixed, string Moving, double Tolerance)[] Pairs =
    [
        ("brainweb", "t1", "pd", 1),
        ("head", "t1", "pd", 1),
        ("ct-mr", "ct", "t2", 3),
        ("pet-mr", "t1", "pet", 6),
    ];

    public static void Run(string[] args)
    {
        int trials = int.Parse(args.FirstOrDefault("4"), null),
            passed = 0,
            all = 0,
            silent = 0;
        foreach (var (pair, fixedName, movingName, tolerance) in Pairs)
        {
            Image first = Load($"{pair}/{fixedName}.nii.gz"),
                second = Load($"{pair}/{movingName}.nii.gz");
            List<(string, Func<RandomStream, (Image, Image)>)> cases =
            [
                ("moving slab", random => (first, Slab(second, random))),
                ("fixed slab", random => (Slab(first, random), second)),
                ("noise and bias", random => (first, Noisy(second, random))),
                ("half a head", _ => (first, Crop(second, 0, 0, second.Grid.Width / 2))),
                ("lesion", random => (first, WithLesion(second, random))),
            ];
            if (pair is "brainweb" or "head")
                cases.Add(("brain only", _ => (Inner(first), second)));
            if (pair is "ct-mr")
                cases.Add(("table", _ => (OnTable(first), second)));
            foreach (var (name, spoil) in cases)
            {
                var results = InParallel(trials, trial =>
                {
                    var random = RandomStream.For(8, name.Length, 0, trial);
                    var (fixedImage, moving) = spoil(new(random.Next()));
                    var (scan, pose) = (
                        ScanOf(fixedImage),
                        Rotations.Uniform(ref random, 3) with
                        {
                            Shift = random.InBall(3) * 100,
                        }
                    );
                    var found = ImagePlanner
                        .For(scan, ScanOf(HeadPhantom.Misplaced(moving, pose)), new() { Seed = trial }, Pose.Identity)
                        .RunHere(1);
                    return (Error: MeanError(scan, found.Pose, pose * Reference(pair)), Trusted: found.Doubts.Count == 0);
                });
                (passed, all, silent) = (
                    passed + results.Count(r => r.Error <= tolerance),
                    all + trials,
                    silent + results.Count(r => r.Error > tolerance && r.Trusted)
                );
                var marked = results.Select(r =>
                    $"{Cell(r.Error, 7, "F2")}{(r.Error > tolerance ? '!' : ' ')}{(r.Trusted ? ' ' : '?')}"
                );
                Console.WriteLine($"{Cell(pair, -9)}{Cell(name, -15)}{string.Concat(marked)}");
            }
        }
        Console.WriteLine($"mm; ! wrong, ? doubted. SIMULATED damage: {passed}/{all} pass, {silent} wrong but said ok");
    }

    private static Vec3 Place(Grid grid, int i) => grid.VoxelToWorld.Apply(grid.Voxel(i)) - grid.Centre;

    private static Image Crop(Image image, int axis, int first, int count)
    {
        var (whole, start) = (image.Grid, Vec3.Axis(axis) * first);
        var grid = new Grid(
            axis == 0 ? count : whole.Width,
            whole.Height,
            axis == 2 ? count : whole.Depth,
            whole.VoxelToWorld * Affine.Translation(start)
        );
        return Draw(grid, i => image[whole.Nearest(grid.Voxel(i) + start)]);
    }

    /// <summary>30 to 40 mm thick, from the middle half of the slices' range.</summary>
    private static Image Slab(Image image, RandomStream random)
    {
        int count = (int)Math.Round(random.Between(30, 40) / image.Grid.Spacing.Z);
        return Crop(image, 2, (int)(random.Between(0.25, 0.75) * (image.Grid.Depth - count)), count);
    }

    /// <summary>Rician noise of 9 % of the bright tissue, and a field that changes about threefold across the head.</summary>
    private static Image Noisy(Image image, RandomStream random)
    {
        var sample = IntensityWindow.SortedSample(image.Grid.Count, i => image[i]);
        var (sigma, slope) = (0.09 * sample[sample.Length * 95 / 100], random.Direction(3) / 160);
        return Draw(image.Grid, i =>
            double.Hypot(image[i] * Math.Exp(slope.Dot(Place(image.Grid, i))) + sigma * random.Normal(), sigma * random.Normal())
        );
    }

    /// <summary>A bright ring 70 mm across, with a dark core.</summary>
    private static Image WithLesion(Image image, RandomStream random)
    {
        var (centre, top) = (random.Direction(2) * 28, IntensityWindow.Of(image).High);
        return Draw(image.Grid, i => (Place(image.Grid, i) - centre).Length switch
            {
                < 22 => 0.2 * top,
                < 35 => top,
                _ => image[i],
            });
    }

    /// <summary>Keeps what lies more than about 15 mm under the skin, as a stand-in for skull stripping.</summary>
    private static Image Inner(Image image)
    {
        var (grid, values) = ScanOf(image).Intensity;
        var depth = SeparableFilter.Gaussian(
            new(grid, Array.ConvertAll(values, value => (byte)(value > 22 ? Volume.Top : 0))),
            grid,
            new(10, 10, 10)
        );
        return Draw(grid, i => depth.Values[i] > 0.86 * Volume.Top ? image[i] : 0);
    }

    /// <summary>A wider field of view with a head rest, a table, and padding outside the reconstruction circle.</summary>
    private static Image OnTable(Image ct)
    {
        var grid = new Grid(
            ct.Grid.Width + 100,
            ct.Grid.Height + 100,
            ct.Grid.Depth,
            ct.Grid.VoxelToWorld * Affine.Translation(new(-50, -50, 0))
        );
        var wide = new Resampler(ct, Interpolation.Nearest).Onto(grid, point => point, -1000, ComputePool.AllCores);
        return Draw(grid, i => (Place(grid, i) with { Z = 0 }) switch
            {
                { Length: > 160 } => -3024,
                { Y: < -128 and > -134 } => 900,
                { Y: < -134 } => 100,
                { Length: > 112 and < 119, Y: < -30 } => 400,
                _ => wide[i],
            });
    }
}
