using MedReg.Bench.Support;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Methods.Projection;
using MedReg.Core.Numerics;
using MedReg.Formats.Stored;
using static MedReg.Bench.Support.Trials;

namespace MedReg.Bench.Papers;

/// <summary>Runs register-2d3d on simulated angiograms of a real MR angiogram, from exactly 10 degrees and 10 mm off.</summary>
internal static class Angiograms
{
    private const int Side = 384;

    public static void Run(string[] args)
    {
        int trials = int.Parse(args.FirstOrDefault("40"), null);
        var mra = Load("head/mra.nii.gz");
        (Vec3 At, double Value)[] vessels =
        [
            .. Enumerable
                .Range(0, mra.Grid.Count)
                .Where(i => mra[i] > 0)
                .Select(i => (mra.Grid.VoxelToWorld.Apply(mra.Grid.Voxel(i)), mra[i])),
        ];
        using var workspace = new Workspace();
        var results = Enumerable
            .Range(0, trials)
            .Select(trial =>
            {
                var random = RandomStream.For(3, 0, 0, trial);
                var arm = new CArm(1100, 750, 0.6, random.Between(-90, 90), random.Between(-20, 20)).Completed(
                    new(Side, Side, 1, Affine.Identity),
                    mra.Grid
                );
                var truth = Rotations
                    .About(random.Direction(3), 10 * Rotations.RadiansPerDegree)
                    .Pinned(mra.Grid.Centre, mra.Grid.Centre + random.Direction(3) * 10);
                var toPixels = (truth * arm.Rays()).Inverse();
                workspace.Save("dsa.nii", Simulate(vessels, toPixels, ref random));
                File.WriteAllText(
                    workspace.In("arm.json"),
                    $$"""
                    {"formatVersion": 1, "sourceToDetector": 1100, "sourceToIsocentre": 750, "pixelSpacing": 0.6,
                     "primaryAngle": {{arm.PrimaryAngle}}, "secondaryAngle": {{arm.SecondaryAngle}}}
                    """
                );
                double seconds = workspace.Time([
                    Workspace.Medreg,
                    "register-2d3d",
                    "dsa.nii",
                    Workspace.Data("head/mra.nii.gz"),
                    "--geometry",
                    "arm.json",
                    "-o",
                    "out",
                    .. args.Skip(1),
                ]);
                var result = ResultFile.Read(workspace.In("out/result.json"));
                // The reprojection distance: from a vessel's true place to the ray through its registered place.
                var (source, back) = (arm.Rays().Shift, result.ToPose().Affine.Inverse());
                double error = vessels.Average(vessel =>
                    (truth.Inverse().Apply(vessel.At) - source).Cross((back.Apply(vessel.At) - source).Normalised()).Length
                );
                return (Error: error, Seconds: seconds, Trusted: result.Verdict == "ok");
            })
            .ToList();
        Console.WriteLine(
            $"SIMULATED angiograms: {results.Count(r => r.Error <= 1)}/{trials} within 1 mm, "
                + $"median {results.Select(r => r.Error).Median():F2} mm, "
                + $"slowest {results.Max(r => r.Seconds):F1} s; wrong, said ok: "
                + $"{results.Count(r => r.Error > 1 && r.Trusted)}; right, doubted: "
                + $"{results.Count(r => r.Error <= 1 && !r.Trusted)}"
        );
    }

    /// <summary>
    /// Line integrals by splatting voxels, unlike the search's ray casting; dark vessels, noise, and three regions without
    /// contrast.
    /// </summary>
    private static Image Simulate((Vec3 At, double Value)[] vessels, Affine toPixels, ref RandomStream random)
    {
        Vec3[] missing =
        [
            vessels[random.Below(vessels.Length)].At,
            vessels[random.Below(vessels.Length)].At,
            vessels[random.Below(vessels.Length)].At,
        ];
        var integrals = new double[Side * Side];
        foreach (var (at, value) in vessels.Where(vessel => missing.All(centre => (vessel.At - centre).Length > 9)))
        {
            var pixel = toPixels.Apply(at) / toPixels.Apply(at).Z;
            for (int k = 0; k < 25; k++)
            {
                int x = (int)pixel.X + k % 5 - 2,
                    y = (int)pixel.Y + k / 5 - 2;
                if (x is >= 0 and < Side && y is >= 0 and < Side)
                    integrals[y * Side + x] += value * Math.Exp(-(Math.Pow(x - pixel.X, 2) + Math.Pow(y - pixel.Y, 2)) / 1.3);
            }
        }
        double[] sorted = [.. integrals.Where(value => value > 0).Order()];
        double thick = sorted[sorted.Length * 9 / 10];
        var noise = random;
        return Draw(new(Side, Side, 1, Affine.Identity), i =>
            (200 + 12.0 * (i % Side) / Side) * Math.Exp(-integrals[i] / thick) + 8 * noise.Normal()
        );
    }
}
