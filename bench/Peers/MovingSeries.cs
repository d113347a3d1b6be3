using MedReg.Bench.Suites;
using MedReg.Bench.Support;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Numerics;
using MedReg.Formats.Images;
using MedReg.Formats.Stored;
using static MedReg.Bench.Support.Columns;

namespace MedReg.Bench.Peers;

/// <summary>Realignment of SIMULATED series: a real head, moved by known poses and sampled like an fMRI run.</summary>
internal static class MovingSeries
{
    private const int Volumes = 200,
        PeerVolumes = 8,
        Jump = 5;

    public static void Run(string[] args)
    {
        using var workspace = new Workspace();
        (string Name, string Scan, double Size)[] cases =
        [
            ("head T1", "head/t1.nii.gz", 5),
            ("brainweb T1", "brainweb/t1.nii.gz", 5),
            ("still", "head/t1.nii.gz", 0),
        ];
        foreach (var (name, scan, size) in cases)
        {
            var (volumes, poses) = Simulate(Trials.Load(scan), size);
            var body = Trials.ScanOf(volumes[0]);
            void Print(string tool, IEnumerable<Affine> found, double seconds, string more = "")
            {
                double[] errors = [.. found.Select((pose, i) => Trials.MeanError(body, new(pose), poses[i]))];
                string jump = size > 0 ? $", the jump {errors[Jump]:F2}" : "";
                double mean = errors.Where((_, i) => i > 0 && (i != Jump || tool == "medreg")).Average();
                Console.WriteLine(
                    $"{Cell(name, -13)}{Cell(tool, -12)}{mean:F3} mm{jump}; "
                        + $"{1000 * seconds / errors.Length:F0} ms a volume {more}"
                );
            }
            (double Seconds, double Megabytes) Realign(int count)
            {
                using (var file = File.Create(workspace.In("series.nii.gz")))
                    NiftiWriter.Write(
                        file,
                        new(volumes[0], Enumerable.Range(1, count - 1).Select(i => volumes[i % Volumes]), count),
                        zipped: true
                    );
                return workspace.Measure(Workspace.Medreg, "realign", "series.nii.gz", "-o", "out");
            }

            var (seconds, megabytes) = Realign(Volumes);
            var ours = Array.ConvertAll(GroupRecord.Read(workspace.In("out/series.json")).FixedToMoving!, Affine.FromMatrix);
            Print("medreg", ours.Select(pose => pose * ours[0].Inverse()), seconds, $"with all outputs, {megabytes:F0} MB");
            if (name != cases[0].Name)
                continue;
            Console.WriteLine($"five times the volumes: {Realign(5 * Volumes).Megabytes:F0} MB");
            foreach (var (tool, found, time) in Peers(workspace, volumes))
                Print(tool, found, time, "for the transform alone; the mean is without the jump");
        }
    }

    private static (Image[] Volumes, Affine[] Poses) Simulate(Image scan, double size)
    {
        const double Noise = 0.02,
            Blur = 1.3,
            JumpDegrees = 40;
        var fine = Trials.ScanOf(scan);
        var centre = fine.Foreground.Body.Extent.Centre;
        var smooth = Image.FromBytes(
            scan.Grid,
            SeparableFilter.Gaussian(fine.Intensity, scan.Grid, new(Blur, Blur, Blur)).Values
        );
        var source = new Resampler(smooth.AsFloats(), Interpolation.Linear);
        var grid = new Grid(
            64,
            64,
            36,
            Affine.Scaling(-3.4, 3.4, 3.6).Pinned(new(31.5, 31.5, 17.5), centre + new Vec3(0, 0, 10))
        );
        double mean = fine.Intensity.Values.Average(value => (double)value);
        double sigma = Noise * fine.Intensity.Values.Where(value => value > mean).Average(value => (double)value);
        var random = new RandomStream(1);
        Affine PoseOf(int i) =>
            i == 0 || size == 0 ? Affine.Identity
            : i == Jump ? Rotations.About(random.Direction(3), JumpDegrees * Rotations.RadiansPerDegree).Pinned(centre, centre)
            : Trials.RandomPose(centre, size / Math.Sqrt(3), size, ref random);
        Affine[] poses = [.. Enumerable.Range(0, Volumes).Select(PoseOf)];
        Image Sample(Affine pose)
        {
            var clean = source.Onto(grid, pose.Inverse(), 0, ComputePool.AllCores);
            var voxels = Voxels.Allocate(ScalarType.Int16, grid.Count);
            for (int i = 0; i < grid.Count; i++)
                voxels[i] = 10 * Math.Abs(clean[i] + sigma * random.Normal());
            return new(grid, voxels);
        }
        return (Array.ConvertAll(poses, Sample), poses);
    }

    /// <summary>Each volume to the first, as a process of its own.</summary>
    private static IEnumerable<(string Tool, Affine[] Found, double Seconds)> Peers(Workspace workspace, Image[] volumes)
    {
        var pair = new Tool(workspace, workspace.Save("fixed.nii", volumes[0]), "moving.nii", "rigid");
        foreach (string name in (string[])["elastix", "mrregister"])
        {
            Answer Register(Image volume)
            {
                workspace.Save(pair.Moving, volume);
                return pair.Run(name);
            }
            var answers = Array.ConvertAll(volumes[..PeerVolumes], Register);
            yield return (
                name,
                Array.ConvertAll(answers, each => each.Transform.AsAffine()!.Value),
                answers.Sum(each => each.Seconds)
            );
        }
    }
}
