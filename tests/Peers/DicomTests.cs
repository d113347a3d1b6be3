using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Numerics;
using MedReg.Formats.Images;
using MedReg.Tests.Support;

namespace MedReg.Tests.Peers;

/// <summary>DICOM that pydicom wrote or reads, against our own parser.</summary>
public class DicomTests : Sandbox
{
    private static readonly Dictionary<string, string> Causes = new()
    {
        ["MR_truncated.dcm"] = "truncated",
        ["badVR.dcm"] = "NumberOfFrames",
        ["meta_missing_tsyntax.dcm"] = "no BitsAllocated",
        ["nested_priv_SQ.dcm"] = "no BitsAllocated",
        ["JPEG2000-embedded-sequence-delimiter.dcm"] = "JPEG 2000 compression cannot be decoded",
        ["SC_rgb_gdcm_KY.dcm"] = "JPEG 2000 compression cannot be decoded",
    };

    [SkippableFact]
    public void Every_voxel_of_a_random_series_lies_where_its_header_says()
    {
        var all = JsonNode.Parse(Python("dicom_series.py", "120")).AsArray();
        Assert.Equal(120, all.Count);
        Assert.All(all.Select(series => (string)series["folder"]), folder =>
        {
            var image = Load(folder);
            var toVoxel = image.Grid.VoxelToWorld.Inverse();
            foreach (var voxel in all[int.Parse(folder, null)]["voxels"].AsArray())
            {
                var place = new Vec3((double)voxel[0], (double)voxel[1], (double)voxel[2]);
                var at = toVoxel.Apply(place);
                var (x, y, z) = ((int)Math.Round(at.X), (int)Math.Round(at.Y), (int)Math.Round(at.Z));
                // Positions were rounded to 0.01 mm on each axis.
                Assert.InRange((image.Grid.VoxelToWorld.Apply(new(x, y, z)) - place).Length, 0, 0.02);
                Assert.Equal((double)voxel[3], image[image.Grid.Index(x, y, z)], 0.02);
            }
        });
    }

    [SkippableFact]
    public void Pydicoms_own_files_are_read_as_it_reads_them_or_refused_with_the_cause()
    {
        var files = JsonNode.Parse(Python("pydicom_files.py")).AsArray();
        Assert.InRange(files.Count(file => file["values"] is not null), 80, 500);
        Assert.All(files, file =>
        {
            string path = (string)file["path"];
            string syntax = (string)file["syntax"];
            double[] Ours() =>
                [
                    .. ImageReader
                        .Open(path, new() { Channel = ImageChoice.AllChannels, SelfContained = true })
                        .Volumes.SelectMany(Phantoms.Values),
                ];
            if (Path.GetFileName(path) == "rtstruct.dcm")
            {
                Assert.Contains(1, Ours());
                return;
            }
            string cause = (bool)file["hasPixels"] ? Causes.GetValueOrDefault(Path.GetFileName(path)) : "";
            if (cause is not null)
            {
                Assert.Contains(cause, Assert.Throws<BadInputException>(Ours).Message);
                return;
            }
            double[] ours = Ours();
            if (file["values"] is null)
                return;
            double[] theirs = MemoryMarshal.Cast<byte, double>(File.ReadAllBytes(In((string)file["values"]))).ToArray();
            Assert.Equal(theirs.Length, ours.Length);
            var errors = theirs.Zip(ours, (a, b) => Math.Abs(a - b)).ToList();
            // Lossy decoders differ in their rounding, and in how they interpolate chroma.
            bool isLossy =
                syntax.EndsWith(".4.50", StringComparison.Ordinal)
                || syntax.EndsWith(".4.51", StringComparison.Ordinal)
                || syntax.EndsWith(".4.91", StringComparison.Ordinal);
            Assert.True(
                isLossy ? errors.Average() < 1.5 : errors.Max() < 1e-6,
                $"off by {errors.Average()}, at most {errors.Max()}"
            );
        });
    }

    [SkippableFact]
    public void Rounded_and_uneven_stacks_keep_each_slice_at_its_height()
    {
        Python("dicom_cases.py");
        double ValueAt(Image image, double z) =>
            new Resampler(image, Interpolation.Linear).Onto(
                new(1, 1, 1, Affine.Identity),
                _ => new(-1, -1, z),
                -1,
                ComputePool.AllCores
            )[0];

        var rounded = Load("rounded");
        Assert.Equal((300, 0.625), (rounded.Grid.Depth, Math.Round(rounded.Grid.Spacing.Z, 4)));
        Assert.Equal([0, 100, 200, 300, 390], new[] { 0.0, 25, 50, 100, 145 }.Select(z => ValueAt(Load("uneven"), z)));
        Assert.Contains("unevenly", Assert.Single(ImageReader.Open(In("uneven")).Warnings));
        Assert.Equal(500, ValueAt(Load("nearly-even"), 25), 1.0);
        Assert.Equal(900, ValueAt(Load("nearly-even"), 50), 1.0);
        Assert.Equal([40, 90], ImageReader.Open(In("twice")).Volumes.Select(volume => ValueAt(volume, 4)));
    }

    [SkippableFact]
    public void Volumes_and_echoes_are_never_mixed_and_rounding_is_no_tilt()
    {
        Python("dicom_cases.py");
        Assert.Equal([50, 60, 70, 80, 90], Phantoms.Values(Load("short-volume")).Distinct());
        Medreg("info", "short-unnumbered").Refused("slices are missing");
        Medreg("info", "echoes").Refused("2_head_e1", "2_head_e2");
        Medreg("info", "twice", "--series", "2_head_ph").Refused("no series");
        Medreg("info", "no-pixels").Refused("2-4.dcm", "truncated");
        Assert.True(Load("oblique").Grid.VoxelToWorld.HasRightAngles);
        Assert.False(Load("tilted").Grid.VoxelToWorld.HasRightAngles);
    }

    [SkippableFact]
    public void A_dose_is_in_grays_and_a_segmentation_in_labels()
    {
        Python("dicom_cases.py");
        var dose = Load("dose/plan");
        Assert.Equal((5, 20, 17.75), (dose.Grid.Spacing.Z, dose.Grid.VoxelToWorld.Shift.Z, Phantoms.Values(dose).Max()));
        Assert.Equal([1, 1, 0, 0, 2], Phantoms.Values(Load("segments")).Chunk(24).Select(slice => slice.Distinct().Single()));
        Assert.Equal(ValueKind.Labels, ImageReader.Open(In("segments")).Traits.Kind);
    }

    [SkippableFact]
    public void A_study_lists_its_series_whatever_else_it_holds_and_one_slice_stands_for_its_own()
    {
        Python("dicom_cases.py");
        Medreg("info", "study").Refused("2 series", "2_head (6 x 4 x 10)", "501_dose (6 x 4 x 1)");
        Assert.Equal(10, ImageReader.Open(In("study"), new() { Series = "2" }).Files.Length);
        Assert.Equal(10, Load("study/2-7.dcm").Grid.Depth);
        Medreg("info", "cut").Refused("2-3.dcm", "truncated");
    }

    [SkippableFact]
    public void A_Siemens_mosaic_is_what_dcm2niix_makes_of_it()
    {
        string folder = Path.GetDirectoryName(
            Directory.GetFiles(Repository.Data("formats"), "0.dcm", SearchOption.AllDirectories)[0]
        );
        Start(Repository.Tool("dcm2niix"), "-f", "theirs", "-z", "n", "-o", ".", folder).Succeeded();
        var (ours, theirs) = (ImageReader.Open(folder), ImageReader.Open(In("theirs.nii")));
        Assert.InRange(Phantoms.Error(ours.Grid.VoxelToWorld, theirs.Grid.VoxelToWorld), 0, 0.01);
        // The sample was cropped to a width that its seven tiles do not divide, so only their first row is defined.
        static double[] FirstRow(Image volume) => Phantoms.Values(Phantoms.Slices(volume, 0, 7));
        Assert.Equal(theirs.Volumes.Select(FirstRow), ours.Volumes.Select(FirstRow));
    }

    [SkippableFact]
    public void The_tiles_of_a_mosaic_become_slices()
    {
        Python("dicom_cases.py");
        var image = Load("mosaic");
        Assert.Equal([0, 1, 2, 3, 4, 5, 6], Phantoms.Values(image).Chunk(24).Select(slice => slice.Distinct().Single()));
        Assert.Equal(0, (image.Grid.VoxelToWorld.Shift - new Vec3(-6, -7, 0)).Length, 1e-9);
    }

    [SkippableFact]
    public void A_rare_compression_comes_from_a_dcm2niix_that_can_decode_it_if_the_headers_agree()
    {
        Python("dicom_cases.py");
        var plain = Load("study/2-0.dcm");
        Directory.CreateDirectory(In("packed"));
        foreach (string file in Directory.GetFiles(In("study"), "2-*"))
        {
            // The syntax's element grows by four bytes. The stand-in never looks at the pixels.
            string bytes = System.Text.Encoding.Latin1.GetString(File.ReadAllBytes(file));
            bytes = bytes.Replace("\u0014\01.2.840.10008.1.2.1\0", "\u0018\01.2.840.10008.1.2.4.201\0");
            bytes = bytes.Replace("OW\0\00\0\0\0", "OB\0\0\u00FF\u00FF\u00FF\u00FF");
            File.WriteAllBytes(In($"packed/{Path.GetFileName(file)}"), System.Text.Encoding.Latin1.GetBytes(bytes));
        }
        File.WriteAllText(In("dcm2niix"), "#!/bin/sh\nshift 9\n/bin/cp answer.nii \"$1\"\n");
        Start("chmod", "+x", "dcm2niix").Succeeded();
        string[] info = [$"PATH={Folder}", Repository.Program, "info", "packed"];

        Save("answer.nii", plain);
        Assert.Contains("6 x 4 x 10", Start(info).Succeeded().Output);
        Save("answer.nii", HeadPhantom.Misplaced(plain, Affine.Translation(new(0, 0, 2))));
        Start(info).Refused("High-Throughput JPEG 2000");
    }
}
