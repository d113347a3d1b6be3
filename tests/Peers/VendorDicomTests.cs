using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;
using MedReg.Formats;
using MedReg.Formats.Images;
using MedReg.Master.Jobs;
using MedReg.Tests.Support;

namespace MedReg.Tests.Peers;

/// <summary>The vendors' conventions, in series that pydicom wrote. A pixel holds 100 volume + 10 slice + row.</summary>
public class VendorDicomTests : ResultSandbox
{
    [SkippableFact]
    public void Diffusion_directions_and_b_values_are_those_of_dcm2niix_for_every_vendor()
    {
        Write("diffusion");
        string[] folders = [.. Directory.GetDirectories(Folder, "dwi-*").Select(Path.GetFileName)];
        Assert.Equal(48, folders.Length);
        Assert.All(folders, folder =>
        {
            Start(Repository.Tool("dcm2niix"), "-f", folder, "-z", "n", "-o", ".", folder).Succeeded();
            var ours = Open(folder);
            var theirs = InWorld(GradientTable.Read(In($"{folder}.bvec"), 7), Open($"{folder}.nii").Grid);
            Assert.InRange(
                InWorld(ours.Diffusion.Directions, ours.Grid).Zip(theirs).Max(pair => (pair.First - pair.Second).Length),
                0,
                1e-3
            );
            Assert.Equal([0, 1000, 1000, 1000, 1000, 1000, 1000], ours.Diffusion.BValues);
        });
        Assert.Empty(Open("dwi-ge-axial-COL-1").Warnings);
        Assert.Contains("check their signs", Assert.Single(Open("dwi-ge-coronal-COL-1").Warnings));

        AssertInOrder(Open("numbered"), volumes: 7);
        Assert.Contains("isotropic", Assert.Single(Open("numbered").Warnings));
        // Without Philips' numbers the order of the volumes is arbitrary, but each is whole and has its own direction.
        var shuffled = Open("shuffled");
        Assert.All(shuffled.Volumes.Zip(shuffled.Diffusion.Directions), pair =>
            Assert.Equal(
                Open("numbered").Diffusion.Directions[
                    Phantoms.Values(pair.First).Select(value => (int)value / 100).Distinct().Single()
                ],
                pair.Second
            )
        );
    }

    [SkippableFact]
    public void An_enhanced_series_keeps_its_order_time_step_and_table_through_an_upload_and_a_transform()
    {
        Write("enhanced");
        var file = Open("enhanced");
        AssertInOrder(file, volumes: 7);
        Assert.InRange((InWorld(file.Diffusion.Directions, file.Grid)[1] - new Vec3(-2, -3, 6) / 7).Length, 0, 1e-5);

        using (var stream = File.Create(In("packed.nii")))
            PackedImage.Write(stream, file);
        var packed = Open("packed.nii");
        Assert.Equal((2.5, 2.5), (file.TimeStep, packed.TimeStep));
        Assert.Equal(file.Diffusion.Files("x"), packed.Diffusion.Files("x"));

        var pose = Rotations.About(new(1, 2, 3), 1);
        SaveResult("out", HeadPhantom.Box(10, 10), file.Grid, pose);
        Medreg("apply", "out", "--image", "enhanced", "-o", "dwi.nii.gz").Succeeded();
        var turned = InWorld(GradientTable.Read(In("dwi.bvec"), 7), Open("dwi.nii.gz").Grid);
        Assert.InRange((pose.Apply(turned[1]) - new Vec3(-2, -3, 6) / 7).Length, 0, 1e-5);
        Assert.Equal("0 1000 1000 1000 1000 1000 1000\n", File.ReadAllText(In("dwi.bval")));

        Medreg("realign", "enhanced", "-o", "still", "--only-transform").Succeeded();
        Assert.Equal(File.ReadAllText(In("dwi.bval")), File.ReadAllText(In("still/realigned.bval")));
    }

    [SkippableFact]
    public void Slices_stay_in_their_volumes_with_their_rows_upright()
    {
        Write("series");
        Assert.All(["stray", "labelled", "polarity-0", "polarity-1", "polarity-2", "polarity-3"], folder =>
            AssertInOrder(Open(folder), volumes: 4)
        );
        Assert.Equal((5, 2), (Open("pause").TimeStep, Open("no-pause").TimeStep));
    }

    [SkippableTheory]
    [InlineData("ge-parts", "2 2_ph 2_real 2_imaginary")]
    [InlineData("philips-parts", "2 2_ph 2_fieldmap 2_t2_star")]
    public void Phase_images_and_maps_are_series_of_their_own(string folder, string names)
    {
        Write("series");
        Medreg("info", folder).Refused("4 series");
        Assert.Equal(
            [0, 1, 2, 3],
            names.Split(' ').Select(name => (int)ImageReader.ReadOne(In(folder), new() { Series = name }).Image[0] / 100)
        );
    }

    [SkippableFact]
    public void Tiles_become_slices_whatever_counts_them()
    {
        Write("tiles");
        Assert.All(["grid", "protocol"], folder => AssertInOrder(Open(folder), volumes: 2, slices: 6));
        Start(Repository.Tool("dcm2niix"), "-f", "theirs", "-z", "n", "-o", ".", "grid").Succeeded();
        Assert.InRange(Phantoms.Error(Open("grid").Grid.VoxelToWorld, Open("theirs.nii").Grid.VoxelToWorld), 0, 0.01);

        Assert.Contains("all 9 tiles", Assert.Single(Open("uncounted").Warnings));
        Assert.Equal(Phantoms.Values(Load("protocol")), Phantoms.Values(Phantoms.Slices(Load("uncounted"), 0, 6)));
    }

    [SkippableFact]
    public void JPEG_LS_is_decoded_as_GDCM_decodes_it()
    {
        Write("jpeg_ls");
        double[] Values(string name) =>
            [
                .. ImageReader
                    .Open(In($"ls/{name}"), new() { Channel = ImageChoice.AllChannels, SelfContained = true })
                    .Volumes.SelectMany(Phantoms.Values),
            ];
        Assert.All(["8", "12", "16", "rgb", "near"], name =>
        {
            Assert.Contains("1.2.840.10008.1.2.4.8", File.ReadAllText(In($"ls/{name}.packed")));
            Assert.Equal(Values($"{name}.plain"), Values($"{name}.packed"));
        });
    }

    [SkippableFact]
    public void Structures_become_labels_with_their_holes_on_the_grid_of_their_images()
    {
        Write("plan");
        static (double, int)[] Counts(Image image) =>
            [
                .. Phantoms
                    .Values(image)
                    .Where(value => value > 0)
                    .CountBy(value => value)
                    .Select(each => (each.Key, each.Value))
                    .Order(),
            ];
        Assert.Equal(Load("plan/ct").Grid, Load("plan/structures").Grid);
        Assert.Equal([(2, 2 * 96 - 16), (7, 16)], Counts(Load("plan/structures/all.dcm")));
        Assert.Contains("7 Tumour, 2 Body", Assert.Single(Open("plan/structures").Warnings));
        Assert.Equal([(2, 2 * 96)], Counts(ImageReader.ReadOne(In("plan/structures"), new() { Series = "body" }).Image));
        Medreg("info", "plan/structures", "--series", "Liver").Refused("no structure 'Liver'", "7 Tumour");

        var (file, alone) = ImageReader.ReadOne(In("plan/other/all.dcm"), new() { Series = "2" });
        Assert.Contains("grid of their own", Assert.Single(file.Warnings));
        Assert.Equal(2 * 96 * 3, Counts(alone)[0].Item2 * alone.Grid.VoxelVolume, 1e-6);
    }

    [SkippableTheory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_real_structure_set_gives_its_reference_mask(bool withoutImages)
    {
        var labels = ImageReader
            .ReadOne(Repository.Data("formats/rtstruct/DCM_RS_00060.dcm"), new() { SelfContained = withoutImages })
            .Image;
        var mask = ImageReader.ReadOne(Repository.Data("formats/rtstruct/mask.nii.gz")).Image;
        var ours = Phantoms.Values(
            new Mapping(Pose.Identity, 3, mask.Grid, null).Resample(labels, Interpolation.Label, 0, ComputePool.AllCores, default)
        );
        double[] theirs = Phantoms.Values(mask);
        Assert.InRange(2 * ours.Zip(theirs).Sum(pair => pair.First * pair.Second) / (ours.Sum() + theirs.Sum()), 0.99, 1);
    }

    private static Vec3[] InWorld(Vec3[] directions, Grid grid)
    {
        var (x, y, z, _) = grid.VoxelToWorld;
        return Array.ConvertAll(
            directions,
            new Affine(x.Normalised() * -Math.Sign(grid.VoxelToWorld.Determinant), y.Normalised(), z.Normalised(), default).Apply
        );
    }

    private static void AssertInOrder(ImageFile file, int volumes, int slices = 4)
    {
        Assert.Equal((8, 8, slices, volumes), (file.Grid.Width, file.Grid.Height, file.Grid.Depth, file.VolumeCount));
        foreach (var (i, volume) in file.Volumes.Index())
            Assert.Equal(
                Phantoms.Values(Phantoms.Draw(file.Grid, at => 100 * i + 10 * (at / 64) + 7 - at / 8 % 8)),
                Phantoms.Values(volume)
            );
    }

    private void Write(string kind) => Python("dicom_vendors.py", kind);

    private ImageFile Open(string name) => ImageReader.Open(In(name));
}
