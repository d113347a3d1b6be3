using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Methods.Groups;
using MedReg.Formats;
using MedReg.Formats.Images;
using MedReg.Formats.Stored;
using MedReg.Tests.Support;

namespace MedReg.Tests.EndToEnd;

public class RealignTests : Sandbox
{
    private static readonly Grid Box = HeadPhantom.Box(5, 5);

    /// <summary>Volume 3 has turned right round, and volume 4 is back.</summary>
    private static readonly Affine[] Poses =
    [
        Affine.Identity,
        Affine.Translation(new(3, 0, 0)),
        Rotations.About(Vec3.Axis(2), 0.08) with
        {
            Shift = new(0, -2, 1),
        },
        Rotations.About(new(1, 0, 3), 2.2),
        Rotations.About(new(1, 2, 0), 0.05),
        Affine.Translation(new(0, 1, -3)),
    ];

    /// <summary>The last has another contrast.</summary>
    private static readonly Image[] Volumes =
    [
        .. Poses.Select(
            (pose, i) =>
                HeadPhantom.Scan(
                    i == 5 ? Modality.T2 : Modality.T1,
                    Box with
                    {
                        VoxelToWorld = pose.Inverse() * Box.VoxelToWorld,
                    },
                    seed: i
                ) with
                {
                    Grid = Box,
                }
        ),
    ];

    [Fact]
    public void A_series_with_a_jump_a_blank_and_another_contrast_is_realigned_and_chained()
    {
        SaveSeries("series.nii", [.. Volumes, new(Box, Voxels.Allocate(ScalarType.Int16, Box.Count))]);
        File.WriteAllText(In("b.bvec"), "0 1 1 1 1 1 1\n0 0 0 0 0 0 0\n0 0 0 0 0 0 0\n");

        var run = Medreg("realign", "series.nii", "-o", "out", "--reference", "0", "--bvecs", "b.bvec", "--strict").Finished();

        Assert.Equal(3, run.ExitCode);
        var record = GroupRecord.Read(In("out/series.json"));
        Assert.StartsWith("Volume 6:", Assert.Single(record.Reasons));
        Assert.True(record.Members[3].Jumped);
        Assert.All(Poses.Index(), pose =>
            Assert.InRange(
                Phantoms.Error(Affine.FromMatrix(record.FixedToMoving[pose.Index]), pose.Item),
                0,
                pose.Index == 5 ? 1.5 : 0.5
            )
        );
        var written = ImageReader.Open(In("out/realigned.nii.gz"));
        Assert.Equal((7, 2.5, ScalarType.Int16), (written.VolumeCount, written.TimeStep, written.Type));
        Assert.InRange(Difference(written.Volumes.ElementAt(3), Volumes[0]), 0, 0.3 * Difference(Volumes[3], Volumes[0]));

        string[][] table = [.. File.ReadLines(In("out/motion.tsv")).Select(line => line.Split('\t'))];
        double Cell(int volume, string column) => double.Parse(table[volume + 1][Array.IndexOf(table[0], column)], null);
        Assert.Equal("n/a", table[1][6]);
        Assert.Equal(3, Cell(1, "trans_x"), 0.2);
        Assert.Equal(3, Cell(1, "framewise_displacement"), 0.5);
        Assert.Equal(0.08, Cell(2, "rot_z"), 0.005);
        Assert.Equal(1, Cell(6, "doubtful"));

        // The head turned anticlockwise under a gradient towards the left, which FSL calls +x on this grid.
        var directions = GradientTable.Read(In("out/realigned.bvec"), 7);
        Assert.Equal(default, directions[0]);
        Assert.InRange((directions[2] - new Vec3(Math.Cos(0.08), Math.Sin(0.08), 0)).Length, 0, 0.005);

        var anatomy = HeadPhantom.Misplaced(Phantoms.T1, Phantoms.FarPose);
        Medreg("register", Save("anatomy.nii", anatomy), "out/reference.nii.gz", "-o", "to-anatomy", "--only-transform")
            .Succeeded();
        Medreg("apply", "out", "to-anatomy", "--image", "series.nii", "-o", "chained.nii").Succeeded();
        Image[] chained = [.. ImageReader.Open(In("chained.nii")).Volumes];
        Assert.All(chained[..5], volume => Assert.InRange(Difference(volume, anatomy), 0, 1.3 * Difference(chained[0], anatomy)));
        Assert.InRange(Difference(chained[0], anatomy), 0, 60);
        Medreg("convert", "out", "--to", "itk", "-o", "x.tfm").Refused("--volume N");
        Medreg("apply", "out", "--image", SaveSeries("two.nii", Volumes[..2]), "-o", "x.nii").Refused("2 volumes", "series 7");
        Medreg("realign", "series.nii", "-o", "x", "--reference", "7").Refused("no volume 7");
        Medreg("realign", "two.nii", "-o", "x", "--bvecs", "b.bvec").Refused("b.bvec", "2 numbers");
        Medreg("realign", "anatomy.nii", "-o", "x").Refused("one volume");
        Medreg("realign", "series.nii", "-o", "x", "--reference", "6").Refused("volume 6 of series.nii", "constant");
        Medreg("realign", Save("x/.medreg-work/mine.nii", Volumes[0]), "two.nii", "-o", "x").Refused("work folder");
        Assert.Contains(
            "Volume 1: ",
            Medreg("realign", "two.nii", "-o", "x", "--reference", "0", "--max-shift", "1").Succeeded().Errors
        );
    }

    [Fact]
    public void A_volume_of_noise_is_doubted_and_does_not_mislead_the_next()
    {
        string[] paths = [Save("a.nii", Volumes[0]), Save("noise.nii", Phantoms.Noise(Box, seed: 1)), Save("b.nii", Volumes[1])];

        var found = GroupRegistration.Realign(paths.Select(In), In("out"), new() { ReferenceVolume = 0, Effort = "quick" });

        Assert.StartsWith("Volume 1:", Assert.Single(found.Doubts));
        Assert.InRange(Phantoms.Error(Affine.FromMatrix(found.FixedToMoving(2)), Poses[1]), 0, 0.5);
    }

    [Fact]
    public void A_list_of_files_and_the_library_give_the_series_poses_to_a_mean()
    {
        int[] calm = [0, 1, 2, 4];
        File.WriteAllLines(In("list.csv"), ["id;Image", .. calm.Select(i => $"{i};{Save($"v {i}.nii", Volumes[i])}")]);
        Medreg("realign", "list.csv", "-o", "out", "--only-transform", "--threads", "1", "--kernel", "vector128").Succeeded();

        var found = GroupRegistration.Realign([In(SaveSeries("series.nii", [.. calm.Select(i => Volumes[i])]))], In("library"));

        Assert.Equal(
            GroupRecord.Read(In("out/series.json")).FixedToMoving,
            Enumerable.Range(0, found.Count).Select(found.FixedToMoving)
        );
        var toFirst = Affine.FromMatrix(found.FixedToMoving(0));
        Assert.InRange(Phantoms.Error(Affine.FromMatrix(found.FixedToMoving(2)) * toFirst.Inverse(), Poses[2]), 0, 0.5);
        Assert.Equal(
            ["motion.tsv", "reference.nii.gz", "series.json"],
            Directory.GetFileSystemEntries(In("out")).Select(Path.GetFileName).Order()
        );
    }

    [Fact]
    public void A_beating_slice_is_followed_by_a_field_for_each_frame()
    {
        Image Frame(int i) =>
            HeadPhantom.Scan(Modality.T1, HeadPhantom.Box(2, 0), seed: i, new PhantomBend(2 * i, dimensions: 2, seed: 1).Apply);
        Image[] frames = [Frame(0), Frame(1), Frame(2)];

        Medreg("realign", SaveSeries("series.nii", frames), "-o", "out", "--transform", "deformable", "--reference", "0")
            .Succeeded();

        Assert.Null(GroupRecord.Read(In("out/series.json")).FixedToMoving);
        string[] likewise = ["--interpolation", "cubic", "--fill", $"{Background.Of(frames[0])}"];
        Medreg(["apply", "out", "--image", "series.nii", "--volume", "2", "-o", "last.nii", .. likewise]).Succeeded();
        var last = ImageReader.Open(In("out/realigned.nii.gz")).Volumes.Last();
        Assert.Equal(Phantoms.Values(last), Phantoms.Values(Load("last.nii")));
        Assert.InRange(Difference(last, frames[0]), 0, 0.4 * Difference(frames[2], frames[0]));
    }

    [SkippableFact]
    public void A_real_cords_signal_to_noise_rises_and_a_prostates_uptake_is_no_motion()
    {
        static double SignalToNoise(string path)
        {
            var file = ImageReader.Open(path);
            var noise = new TemporalNoise(file.Grid);
            foreach (var volume in file.Volumes)
                noise.Add(volume);
            return noise.SignalToNoise();
        }
        string cord = Repository.Data("series/cord-fmri.nii.gz");

        Medreg("realign", cord, "-o", "cord", "--strict").Succeeded();
        Medreg("realign", Repository.Data("series/prostate-dce.nii.gz"), "-o", "prostate", "--strict", "--only-transform")
            .Succeeded();

        Assert.InRange(SignalToNoise(In("cord/realigned.nii.gz")) / SignalToNoise(cord), 1.05, 2);
        Assert.All(File.ReadLines(In("prostate/motion.tsv")).Skip(2), line =>
            Assert.InRange(double.Parse(line.Split('\t')[6], null), 0, 1)
        );
    }

    private static double Difference(Image first, Image second) =>
        Enumerable.Range(0, first.Grid.Count).Average(i => Math.Abs(first[i] - second[i]));

    private string SaveSeries(string name, Image[] volumes)
    {
        using var file = File.Create(In(name));
        NiftiWriter.Write(file, new(volumes[0], volumes[1..], volumes.Length, TimeStep: 2.5), zipped: false);
        return name;
    }
}
