using System.Runtime.InteropServices;
using MedReg.Core.Boxes;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Numerics;
using MedReg.Formats.Files;
using MedReg.Formats.Images;
using MedReg.Formats.Stores;
using MedReg.Tests.Support;

namespace MedReg.Tests.Peers;

/// <summary>Chunked stores and slides, against python3-zarr, tifffile and OpenSlide.</summary>
public class StoreTests : ChainSandbox
{
    [SkippableFact]
    public void Every_codec_order_and_layout_gives_the_same_voxels_whole_and_in_boxes()
    {
        Python("stores.py", "write");
        string[] stores = Directory.GetFileSystemEntries(Folder, "index-*");
        Assert.Equal(20, stores.Length);
        var box = new VoxelBox(30, 5, 3, 37, 30, 4);
        Assert.All(stores, store =>
        {
            var (file, image) = ImageReader.ReadOne(store);
            Assert.Equal((70, 40, 9), (file.Grid.Width, file.Grid.Height, file.Grid.Depth));
            Assert.Equal(Enumerable.Range(0, file.Grid.Count).Select(i => (double)i), Phantoms.Values(image));
            Assert.Equal(Phantoms.Values(BoxSource.Of(image).Read(box)), Phantoms.Values(file.Boxes(0).Read(box)));
        });
    }

    [SkippableFact]
    public void Channels_times_and_units_are_read_a_missing_chunk_is_filled_and_a_damaged_one_is_named()
    {
        Python("stores.py", "write");
        var file = ImageReader.Open(In("raw.ome.zarr"));
        Assert.InRange(
            Phantoms.Error(file.Grid.VoxelToWorld, Affine.Scaling(2e-3, 3e-3, 4e-3) with { Shift = new(0.01, 0.02, 0.03) }),
            0,
            1e-12
        );
        Assert.Equal([0, 100, 200, 300, 400, 500], file.Volumes.Select(volume => volume[0]));
        Assert.All(file.Volumes, volume => Assert.Equal(7, volume[file.Grid.Count - 1]));
        Assert.Equal(file.Grid, ImageReader.Open(In("raw.ome.zarr/0/0")).Grid);

        File.WriteAllBytes(In("raw.ome.zarr/0/0/1/0/1/0/2"), File.ReadAllBytes(In("raw.ome.zarr/0/0/1/0/1/0/2"))[..^9]);
        Medreg("info", "raw.ome.zarr").Refused("chunk 1/0/1/0/2", "damaged");
    }

    [SkippableTheory]
    [InlineData("fix.n5", "fix.n5", "lowres")]
    [InlineData("nuclei.ome.zarr", "nuclei.ome.zarr", "0")]
    [InlineData("5d_dataset_v4.ome.zarr", "5d_dataset_v4.ome.zarr", "0")]
    [InlineData("5d_dataset_v5.ome.zarr", "5d_dataset_v4.ome.zarr", "0")]
    [InlineData("romeo_v04.ome.zarr/s2", "romeo_v04.ome.zarr", "s2")]
    [InlineData("romeo_v05.ome.zarr", "romeo_v04.ome.zarr", "s0")]
    [InlineData("CMU-1-Small-Region.svs", "CMU-1-Small-Region.svs", "openslide")]
    public void Real_stores_have_the_values_of_an_independent_reader(string ours, string theirs, string part) =>
        AssertSame(Theirs(Repository.Data($"stores/{theirs}"), part), ValuesOf(Repository.Data($"stores/{ours}")));

    [SkippableTheory]
    [InlineData("start")]
    [InlineData("end")]
    public void Real_shards_hold_their_indices(string place) =>
        Assert.Equal(
            Enumerable.Range(0, 4096).Select(i => (double)i),
            ValuesOf(Repository.Data($"stores/sharding_index_location/{place}"))
        );

    [SkippableFact]
    public void Our_store_has_a_pyramid_that_zarr_reads_and_replaces_only_an_earlier_store()
    {
        var grid = new Grid(261, 140, 6, Affine.Scaling(0.002, 0.002, 0.008) with { Shift = new(1, 2, 3) });
        SaveVolumes("in.nii", [Phantoms.Noise(grid, 1), Phantoms.Noise(grid, 2)]);
        SaveResult("same", Load("in.nii").Grid, Load("in.nii").Grid, Affine.Identity);
        Assert.Equal("", Warnings("apply same --image in.nii --interpolation nearest -o o.ome.zarr"));
        Warnings("apply same --image in.nii --interpolation nearest -o o.ome.zarr");

        AssertSame(ValuesOf(In("in.nii")), Theirs(In("o.ome.zarr"), "0"));
        Assert.InRange(Phantoms.Error(Load("o.ome.zarr").Grid.VoxelToWorld, grid.VoxelToWorld), 0, 1e-6);
        var (fine, half) = (Load("o.ome.zarr"), Load("o.ome.zarr/1"));
        Assert.InRange((half.Grid.VoxelToWorld.Shift - grid.VoxelToWorld.Apply(new(0.5, 0.5, 0))).Length, 0, 1e-6);
        Assert.Equal((fine[0] + fine[1] + fine[261] + fine[262]) / 4, Theirs(In("o.ome.zarr"), "1")[0], 1e-6);

        Run("apply same --image o.ome.zarr -o o.ome.zarr").Refused("would replace an input");
        Directory.CreateDirectory(In("mine.zarr"));
        Run("apply same --image in.nii -o mine.zarr").Refused("in the way");
        Assert.Empty(Directory.GetFileSystemEntries(Folder, ".medreg*"));
    }

    [SkippableFact]
    public void Our_slide_is_a_pyramidal_OME_TIFF_that_OpenSlide_and_tifffile_read()
    {
        var grid = new Grid(1100, 530, 1, Affine.Identity);
        BoxSource[] bands =
        [
            .. Enumerable
                .Range(1, 3)
                .Select(seed =>
                    BoxSource.Of(new StoredType(ScalarType.UInt8).Convert(Phantoms.Draw(grid, i => i * seed % 251), out _))
                ),
        ];
        using (var outputs = new OutputSet([]))
        {
            var series = new BoxSeries(bands[0], bands[1..], 3)
            {
                Channels = 3,
                Traits = new() { Kind = ValueKind.Colour },
            };
            BoxWriter.Write(outputs, In("slide.ome.tif"), series, ComputePool.AllCores, default);
            outputs.Commit();
        }
        static double[] Values(IEnumerable<BoxSource> channels) =>
            [.. channels.SelectMany(band => Phantoms.Values(band.Read(band.Whole)))];
        AssertSame(Values(bands), ValuesOf(In("slide.ome.tif")));
        AssertSame(Values(bands), Theirs(In("slide.ome.tif"), "openslide"));
        AssertSame(Values(bands.Select(band => new HalvedSource(new HalvedSource(band)))), Theirs(In("slide.ome.tif"), "2"));
        var boxes = new TiffBoxes(In("slide.ome.tif"), grid, ScalarType.UInt8, 3);
        AssertSame(Values(bands), Values(Enumerable.Range(0, 3).Select(boxes.Band)));
    }

    private static void AssertSame(double[] expected, double[] actual) => Assert.True(expected.AsSpan().SequenceEqual(actual));

    private static double[] ValuesOf(string path) =>
        [.. ImageReader.Open(path, new() { Channel = ImageChoice.AllChannels }).Volumes.SelectMany(Phantoms.Values)];

    private double[] Theirs(string path, string part)
    {
        Python("stores.py", "read", path, part, "theirs.raw");
        return MemoryMarshal.Cast<byte, double>(File.ReadAllBytes(In("theirs.raw"))).ToArray();
    }
}
