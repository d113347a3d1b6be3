using CsCheck;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Numerics;
using MedReg.Formats.Files;
using MedReg.Formats.Images;
using MedReg.Formats.Points;
using MedReg.Formats.Stored;
using MedReg.Formats.Transforms;
using MedReg.Tests.Support;

namespace MedReg.Tests.Formats;

public class RoundTripTests : Sandbox
{
    [Theory]
    [InlineData(Tools.Itk, ToolCaveats.ItkStacks, true)]
    [InlineData(Tools.Itk, "a patient's name", false)]
    [InlineData("a patient's name", ToolCaveats.ItkStacks, false)]
    public void An_uploads_note_may_hold_only_medregs_own_sentences(string tool, string caveat, bool isOwn)
    {
        ReadingRecord[] readings = [new(tool, null, caveat)];
        using (var stream = File.Create(In("a.nii")))
            Nifti2Writer.Write(stream, Phantoms.T1Slice, new() { Readings = readings });

        if (isOwn)
            Assert.Equal(readings, ImageReader.Open(In("a.nii")).Traits.Readings);
        else
            Assert.Contains("note", Assert.Throws<BadInputException>(() => ImageReader.Open(In("a.nii"))).Message);
    }

    [Theory]
    [InlineData("a.nii")]
    [InlineData("a.NII.GZ")]
    [InlineData("a.nrrd")]
    [InlineData("a b é.nhdr")]
    [InlineData("a.mha")]
    [InlineData("a b é.mhd")]
    public void Volumes_are_read_back(string name) =>
        Gen.Select(Gen.ULong, Gen.Enum<ScalarType>(), Gen.Int[1, 4], Gen.Int[1, 3], Gen.Bool)
            .ForAll(50, test =>
            {
                var (seed, type, depth, count, scaled) = test;
                var random = new RandomStream(seed);
                var shape = new Affine(
                    new(seed % 2 == 0 ? 0.7 : -0.7, 0, 0),
                    new(0, 1.5, 0),
                    new(0, seed % 3 == 0 && depth > 1 ? 1 : 0, depth > 1 ? 4 : 1),
                    default
                );
                int dimensions = depth == 1 && seed % 5 < 3 ? 2 : 3;
                var grid = new Grid(
                    7,
                    4,
                    depth,
                    (Rotations.Uniform(ref random, dimensions) * shape) with
                    {
                        Shift = random.InBall(dimensions) * 100,
                    }
                );
                var volumes = Enumerable
                    .Range(0, count)
                    .Select(i =>
                        Random(grid, type, seed + (ulong)i) with
                        {
                            Slope = scaled ? 0.5 : 1,
                            Intercept = scaled ? -1024 : 0,
                        }
                    )
                    .ToList();

                var file = WriteAndOpen(name, new(volumes[0], volumes[1..], count));

                Assert.Empty(file.Warnings);
                if (!scaled)
                    Assert.Equal(type, file.Type);
                Assert.Equal(volumes.Select(Phantoms.Values), file.Volumes.Select(Phantoms.Values));
                Assert.Equal(0, Phantoms.Error(file.Grid.VoxelToWorld, grid.VoxelToWorld, depth == 1 ? 2 : 3), 1e-4);
            });

    [Theory]
    [InlineData("a.png", "UInt8")]
    [InlineData("a.png", "UInt16")]
    [InlineData("a.tif", "UInt16")]
    [InlineData("a.tiff", "Int16")]
    [InlineData("a.tif", "Float32")]
    public void Pictures_are_read_back(string name, string type) =>
        Gen.Select(Gen.ULong, Gen.Int[1, 30], Gen.Bool)
            .ForAll(10, test =>
            {
                var (seed, width, colour) = test;
                var bands = Enumerable
                    .Range(0, colour ? 3 : 1)
                    .Select(i => Random(new(width, 5, 1, Affine.Identity), Enum.Parse<ScalarType>(type), seed + (ulong)i))
                    .ToList();
                var file = WriteAndOpen(name, ImageSeries.OfChannels([.. bands]));
                Assert.Equal(bands.Select(Phantoms.Values), file.Volumes.Select(Phantoms.Values));
                Assert.Equal(
                    Phantoms.Values(bands[colour ? 1 : 0]),
                    Phantoms.Values(ImageReader.ReadOne(In(name), new() { Channel = "green" }).Image)
                );
            });

    [Theory]
    [InlineData("Int16", -2)]
    [InlineData("UInt16", 0.5)]
    [InlineData("Float32", 1)]
    public void The_summary_gives_the_range_and_mean_of_the_scaled_values(string type, double slope)
    {
        var image = Random(new(50, 50, 3, Affine.Identity), Enum.Parse<ScalarType>(type), 1) with
        {
            Slope = slope,
            Intercept = 7,
        };
        var summary = ImageSummary.Of(new("", image.Grid, image.Voxels.Type, 1, [image], []));
        double[] values = Phantoms.Values(image);
        Assert.Equal((values.Min(), values.Max()), (summary.Min.Value, summary.Max.Value));
        Assert.Equal(values.Average(), summary.Mean.Value, 1e-9);
    }

    [Fact]
    public void Points_are_read_back() =>
        Gen.Select(Gen.Double[-1e6, 1e6].Array[3].Array[1, 9], Gen.Bool)
            .ForAll(100, test =>
            {
                var list = new PointList(
                    [.. test.Item1.Select(p => new Vec3(p[0], p[1], test.Item2 ? p[2] : 0))],
                    test.Item2 ? 3 : 2
                );
                Assert.Equal(list.Points, PointTable.Parse(list.ToCsv()).Points);
            });

    [Theory]
    [InlineData("itk")]
    [InlineData("elastix")]
    [InlineData("fsl")]
    [InlineData("niftyreg")]
    [InlineData("mrtrix")]
    [InlineData("freesurfer")]
    [InlineData("afni")]
    [InlineData("itk", "t.mat")]
    [InlineData("itk", "t.h5")]
    public void Transforms_are_read_back(string format, string name = "t") =>
        Gen.Select(Gen.ULong, Gen.Int[2, 3])
            .ForAll(30, test =>
            {
                var (random, dimensions) = (new RandomStream(test.Item1), test.Item2);
                Affine Next() =>
                    Rotations.Uniform(ref random, dimensions)
                    * Affine.Scaling(random.Below(2) * 2.5 - 1, 0.8, 1) with
                    {
                        Shift = random.InBall(dimensions) * 50,
                    };
                InputRecord Input() => new("", "", InputRecord.Ras, [9, 8, dimensions == 2 ? 1 : 7], Next().ToMatrix(3));
                var (map, frames) = (Next(), new TransformFrames(Input(), Input(), dimensions));
                File.WriteAllBytes(In(name), TransformFile.Formats[format].Write(map, frames, name));
                Assert.Equal(0, Phantoms.Error(TransformFile.Read(In(name), format, frames).Map, map), 1e-9);
            });

    private static Image Random(Grid grid, ScalarType type, ulong seed)
    {
        var (image, random) = (new Image(grid, Voxels.Allocate(type, grid.Count)), new RandomStream(seed));
        for (int i = 0; i < grid.Count; i++)
            image.Voxels[i] = 200 * random.Normal();
        return image;
    }

    private ImageFile WriteAndOpen(string name, ImageSeries series)
    {
        using var outputs = new OutputSet([]);
        ImageWriter.Write(outputs, In(name), series);
        outputs.Commit();
        return ImageReader.Open(In(name), new() { Channel = ImageChoice.AllChannels });
    }
}
