using System.Text.Json.Nodes;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Numerics;
using MedReg.Formats.Points;
using MedReg.Formats.Stored;
using MedReg.Formats.Transforms;
using MedReg.Pipelines.Jobs;
using MedReg.Pipelines.Options;
using MedReg.Pipelines.Requests;
using MedReg.Pipelines.Running;
using MedReg.Tests.Support;
using static MedReg.Tests.Support.PhantomSection;

namespace MedReg.Tests.EndToEnd;

/// <summary>One section in a volume, and all that comes after it.</summary>
public class SectionInVolumeTests : CohortSandbox
{
    private static readonly string[] Register = ["register", "section.png", "volume.nii", "--fixed-spacing", "2"];
    private static readonly Vec3[] TrueCells = Array.ConvertAll(Cells, Cut.Apply);

    public SectionInVolumeTests()
    {
        Save("volume.nii", Phantoms.T1);
        Write(In("section.png"), Picture());
        SavePoints("cells.csv", Cells);
        SavePoints("pixels.csv", Array.ConvertAll(Cells, cell => cell / Pixel));
    }

    [Fact]
    public void A_fixed_section_gets_its_cut_and_labels_and_its_cells_go_to_the_volume_and_back()
    {
        Medreg([.. Register, "-o", "out"]).Succeeded();
        Assert.Equal(["registered.nii.gz", "report.html", "result.json"], FilesIn("out"));
        Assert.Equal(3, (int)Result("out")["formatVersion"]);
        var found = Found("out");
        Assert.InRange(Error(Array.ConvertAll(Cells, found.Apply), TrueCells), 0, 2);
        Assert.Equal(Pixels, Load("out/registered.nii.gz").Grid);
        Assert.Contains("nearest to axial", File.ReadAllText(In("out/report.html")));

        AssertNear(Array.ConvertAll(Cells, found.Apply), Mapped("out", "--points", "cells.csv"));
        AssertNear(Array.ConvertAll(Cells, found.Apply), Mapped("out", "--points", "pixels.csv", "--pixels"));
        SavePoints("above.csv", Array.ConvertAll(Cells, cell => found.Apply(cell) + found.Z.Normalised() * 5), dimensions: 3);
        AssertNear(
            Array.ConvertAll(Cells, cell => (cell / Pixel) with { Z = 5 }),
            Mapped("out", "--points", "above.csv", "--inverse", "--pixels")
        );

        var grid = Phantoms.T1.Grid;
        Save("labels.nii", Image.FromBytes(grid, [.. Enumerable.Range(0, grid.Count).Select(i => (byte)(1 + grid.Voxel(i).Z))]));
        Medreg("apply", "out", "--image", "labels.nii", "--interpolation", "label", "-o", "labels.png").Succeeded();
        var labels = Load("labels.png");
        Assert.All(Cells, cell =>
        {
            int pixel = Pixels.Nearest(cell / Pixel);
            double slice = (grid.VoxelToWorld.Inverse() * found).Apply(Pixels.Voxel(pixel) * Pixel).Z;
            Assert.InRange(labels[pixel] - 1 - slice, -0.501, 0.501);
        });

        // The labels came from these voxels, so each goes back to within a slice of its own.
        Medreg("apply", "out", "--image", "labels.png", "--inverse", "--interpolation", "nearest", "--fill", "0", "-o", "in.nii")
            .Succeeded();
        var drawn = Load("in.nii");
        var filled = Enumerable.Range(0, grid.Count).Where(i => drawn[i] > 0).Select(i => (grid.Voxel(i), drawn[i])).ToList();
        Assert.All(filled, voxel => Assert.InRange(voxel.Item2 - 1 - voxel.Item1.Z, -1, 1));
        Assert.InRange(filled.Count, 0.7 * grid.Width * grid.Height, grid.Width * grid.Height);
        Assert.Distinct(filled.Select(voxel => voxel.Item1 with { Z = 0 }));

        Medreg("apply", "out", "--image", "section.png", "-o", "x.nii").Refused("2-D", "inverse");
        Medreg("apply", "out", "--points", "cells.csv", "--inverse", "-o", "x.csv").Refused("2-D", "--inverse");
        Medreg("apply", "out", "out", "--points", "cells.csv", "-o", "x.csv").Refused("2-D", "3-D");
        Medreg("convert", "out", "--to", "itk", "-o", "x.tfm").Refused("quicknii");

        var scans = Medreg("register", "data/t1.nii", "data/t2.nii", "--fixed-spacing", "3", "--only-transform", "-o", "scans");
        Assert.Contains("states its own spacing", scans.Succeeded().Errors);
        AssertNear(Array.ConvertAll(Cells, (Found("scans") * found).Apply), Mapped("scans", "out", "--points", "cells.csv"));
        Medreg("convert", "scans", "--to", "quicknii", "-o", "x.json").Refused("another kind of result");
    }

    [Fact]
    public void A_moving_section_gives_the_inverse_and_the_library_gives_the_same_bits()
    {
        Medreg("register", "volume.nii", "section.png", "--moving-spacing", "2,2", "-o", "out").Succeeded();
        var (section, volume) = (MedicalImage.Load(In("section.png")), MedicalImage.Load(In("volume.nii")));

        var library = Registration.Run(section, volume, new() { FixedSpacing = [2] });

        Assert.Equal(Affine.FromMatrix(library.FixedToMoving()).Inverse(), Found("out"));
        Assert.Equal(
            Phantoms.Values(Load("out/registered.nii.gz")),
            library.ApplyInverse(section).ToArray().Select(v => (double)v)
        );
        library.Export(In("library.json"), "quicknii");
        Medreg("convert", "out", "--to", "quicknii", "-o", "out.json").Succeeded();
        AssertNear(Anchoring("library.json"), Anchoring("out.json"));
    }

    [Fact]
    public void Without_a_spacing_the_scale_is_searched_and_a_field_follows_a_bend()
    {
        var bend = new PhantomBend(5, dimensions: 2, seed: 3);
        Vec3 Bent(Vec3 point) => Pixels.Centre + bend.Apply(point - Pixels.Centre);
        Write(In("bent.png"), Picture(Bent));
        var truth = Array.ConvertAll(Cells, cell => Cut.Apply(Bent(cell)));

        var plain = Medreg("register", "volume.nii", "section.png", "--only-transform", "-o", "plain").Succeeded();
        string[] near = ["--initial", "plain/result.json", "--max-rotation", "15", "--max-shift", "15", "--effort", "quick"];
        Medreg(["register", "volume.nii", "bent.png", "--transform", "deformable", "-o", "out", .. near]).Succeeded();

        Assert.Contains("similarity", plain.Errors);
        Assert.InRange((double)Result("plain")["plane"]["pixelSize"][0], 0.97 * Pixel, 1.03 * Pixel);
        Assert.InRange(Error(Mapped("plain", "--points", "pixels.csv", "--inverse"), TrueCells), 0, 2);
        var toVolume = Matrix(Result("out")["deformation"]["affine"]).Inverse();
        double linear = Error(Array.ConvertAll(Cells, cell => toVolume.Apply(cell / Pixel)), truth);
        var placed = Mapped("out", "--points", "pixels.csv", "--inverse");
        Assert.InRange(Error(placed, truth), 0, 0.8 * linear);
        SavePoints("above.csv", Array.ConvertAll(placed, point => point + toVolume.Z * 3), dimensions: 3);
        AssertNear(Array.ConvertAll(Cells, cell => (cell / Pixel) with { Z = 3 }), Mapped("out", "--points", "above.csv"), 0.01);
    }

    [Fact]
    public void A_sections_field_resumes_with_the_same_bits_and_only_with_the_same_spacing()
    {
        var given = new GivenOptions
        {
            ["transform"] = "deformable",
            ["effort"] = "quick",
            ["fixed-spacing"] = 2,
            ["only-transform"] = true,
        };
        RegisterJob Job(string folder) => new(given.Over(new RegisterRequest(In("section.png"), In("data/t1.nii"))), In(folder));
        var runner = new JobRunner(new(ComputePool.AllCores)) { Checkpoints = new FolderCheckpoints(In("out")), Resume = true };
        var whole = new JobRunner(runner.Resources).Run(Job("whole"), default);
        using var stop = new CancellationTokenSource();
        void StopAtField(JobProgress progress)
        {
            // The field is the last twelfth of the progress.
            if (progress.Fraction is > 0.9 and < 1)
                stop.Cancel();
        }
        var stopping = runner with { Progress = StopAtField, CheckpointOnStop = () => true };
        Assert.Throws<OperationCanceledException>(() => stopping.Run(Job("out"), stop.Token));

        given["fixed-spacing"] = 2.1;
        Assert.Contains("other inputs", Assert.Throws<BadInputException>(() => runner.Run(Job("out"), default)).Message);
        given["fixed-spacing"] = 2;
        var resumed = runner.Run(Job("out"), default);

        Assert.Equal(whole.Deformation.Sha256, resumed.Deformation.Sha256);
        Assert.Equal(whole.Matrix(), resumed.Matrix());
    }

    [Fact]
    public void Pages_with_a_spacing_are_a_volume_in_a_cohort_on_a_worker_and_in_the_queue()
    {
        Write(In("data/pages.tif"), [.. Enumerable.Range(0, SmallT1.Grid.Depth).Select(z => Phantoms.Slices(SmallT1, z, 1))]);
        Write(In("data/section.png"), Picture());
        Write(In("data/mask.png"), Image.FromBytes(Pixels, [.. Enumerable.Range(0, Pixels.Count).Select(i => (byte)(i / 1000))]));
        string flags = "--fixed-spacing 2 --moving-spacing 7 --effort quick";
        Manifest($"a,section.png,pages.tif,{flags} --fixed-mask mask.png");

        Batch("here").Succeeded();
        var master = Batch("there", "--listen", ":0", "--no-compute");
        Worker(Url(master), "one");
        master.Succeeded();
        StartService();
        string id = Queue(["data/section.png", "data/pages.tif", "--fixed-mask", "data/mask.png", .. flags.Split()]);
        Ask("fetch", id, "-o", "queued", "--wait").Succeeded();

        AssertSameFiles("here/a", "there/a");
        Assert.Equal(Bits("here/a"), Bits("queued"));
        Assert.Contains("thumbnail.png", FilesIn("here/a"));
        Assert.Equal(2, (double)Result("here/a")["fixedMask"]["voxelToWorld"][0][0]);
        Medreg("apply", "here/a", "--image", "data/pages.tif", "-o", "cut.nii").Succeeded();
        Assert.Equal(Phantoms.Values(Load("here/a/registered.nii.gz")), Phantoms.Values(Load("cut.nii")));

        Manifest($"a,section.png,pages.tif,{flags.Replace("7", "7.1")} --fixed-mask mask.png");
        Batch("here").Succeeded();
        Assert.Equal(7.1, (double)Result("here/a")["moving"]["spacing"][0]);
    }

    [Fact]
    public void Two_pictures_with_spacings_are_registered_in_millimetres()
    {
        var coarse = Pixels.Resized(55, 60, 1);
        var half = HeadPhantom.Scan(Modality.T1, coarse, seed: 2, Cut.Apply);
        Write(In("half.tif"), half);

        Medreg("register", "section.png", "half.tif", "--fixed-spacing", "2", "--moving-spacing", "4", "-o", "out").Succeeded();

        Assert.Equal(1, (int)Result("out")["formatVersion"]);
        AssertNear(
            Array.ConvertAll(Cells, coarse.VoxelToWorld.Inverse().Apply),
            Mapped("out", "--points", "pixels.csv", "--pixels"),
            0.25
        );
        Medreg("apply", "out", "--image", "half.tif", "-o", "again.nii").Succeeded();
        Assert.Equal(Phantoms.Values(Load("out/registered.nii.gz")), Phantoms.Values(Load("again.nii")));
    }

    [Theory]
    [InlineData("--transform quadratic", "quadratic")]
    [InlineData("--transform translation", "section")]
    [InlineData("--preset retina", "retina")]
    [InlineData("--optimizer powell", "--optimizer powell")]
    [InlineData("--moving-spacing 0", "positive")]
    [InlineData("--fixed-spacing 1,2,3", "one number or 2")]
    public void Options_that_cannot_serve_are_refused(string flags, string cause) =>
        Medreg(["register", "section.png", "volume.nii", "-o", "out", .. flags.Split()]).Refused(cause);

    /// <summary>The volume has the Allen atlas's axes: posterior, inferior, right. The picture fills a coronal plane.</summary>
    [Fact]
    public void A_series_becomes_one_quicknii_file_in_the_atlas_voxels()
    {
        var stored = ResultFile.Read(Path.Combine(Repository.Root, "tests/Stored/version-3/rigid/result.json"));
        var atlas = new Grid(132, 80, 114, new(new(0, -0.1, 0), new(0, 0, -0.1), new(0.1, 0, 0), new(0.05, -0.05, -0.05)));
        foreach (int number in (int[])[0, 1])
        {
            var coronal = new Affine(new(0.01, 0, 0), new(0, 0, -0.01), new(0, 0.01, 0), new(0.005, -1 - number, -0.005));
            Directory.CreateDirectory(In($"series/000{number}"));
            using var file = File.Create(In($"series/000{number}/result.json"));
            var result = stored with
            {
                Fixed = InputRecord.Of($"in/s{number}.png", "", InputRecord.Pixels, new(1140, 800, 1, Affine.Identity)),
                Moving = InputRecord.Of("atlas.nii", "", InputRecord.Ras, atlas),
                FixedToMoving = coronal.ToMatrix(3),
                Section = new(number, Count: 2, Failed: [], StackSha256: ""),
            };
            ResultFile.Write(file, result);
        }

        Medreg("convert", "series", "--to", QuickNiiFile.Format, "-o", "series.json").Succeeded();

        var written = JsonNode.Parse(File.ReadAllText(In("series.json")));
        Assert.Equal("ABA_Mouse_CCFv3_2017_25um.cutlas", (string)written["target"]);
        Assert.Equal(
            [("s0.png", 1, 1140, 800), ("s1.png", 2, 1140, 800)],
            written["slices"].AsArray().Select(s => ((string)s["filename"], (int)s["nr"], (int)s["width"], (int)s["height"]))
        );
        AssertNear([new(0, 528 - 80, 320), new(456, 0, 0), new(0, 0, -320)], Anchoring("series.json", slice: 1));
    }

    private static void AssertNear(Vec3[] expected, Vec3[] actual, double tolerance = 1e-6)
    {
        Assert.Equal(expected.Length, actual.Length);
        Assert.InRange(expected.Zip(actual, (a, b) => (a - b).Length).Max(), 0, tolerance);
    }

    private Vec3[] Anchoring(string name, int slice = 0) =>
        [
            .. JsonNode
                .Parse(File.ReadAllText(In(name)))["slices"][slice]["anchoring"]
                .AsArray()
                .Chunk(3)
                .Select(v => new Vec3((double)v[0], (double)v[1], (double)v[2])),
        ];

    private void SavePoints(string name, Vec3[] points, int dimensions = 2) =>
        File.WriteAllText(In(name), new PointList(points, dimensions).ToCsv());

    private Vec3[] Mapped(params string[] words)
    {
        Medreg(["apply", .. words, "-o", "mapped.csv"]).Succeeded();
        return PointReader.Read(In("mapped.csv")).Points;
    }
}
