using MedReg.Core.Boxes;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Numerics;
using MedReg.Formats.Files;
using MedReg.Formats.Images;
using MedReg.Formats.Stores;
using MedReg.Pipelines.Inputs;
using MedReg.Tests.Support;

namespace MedReg.Tests.EndToEnd;

/// <summary>A simulated strip that is large by its length alone, so that the whole path in blocks runs in seconds.</summary>
public class LargeImageTests : ChainSandbox
{
    private const string Register =
        "register fixed.ome.tif moving.ome.tif --transform deformable --effort quick --max-rotation 0.01 --max-shift 4";

    private static readonly Grid Strip = new(33000, 160, 1, Affine.Identity);

    [Fact]
    public void A_large_pair_is_refined_in_blocks_with_the_same_bits_after_a_kill_and_in_little_memory()
    {
        Write("fixed.ome.tif", p => Texture(Bent(p)));
        Write("moving.ome.tif", Texture);
        Assert.Contains("ok", Run($"{Register} -o out").Succeeded().Output);

        var mapping = new ResultChain([In("out")], inverse: false).MappingOf(null);
        Vec3[] points = [.. Enumerable.Range(10, 4000).Select(i => new Vec3(8.1 * i, 40 + i % 80, 0))];
        Assert.InRange(points.Average(p => (mapping.Apply(p) - Bent(p)).Length), 0, 0.15);
        Assert.InRange(points.Max(p => (mapping.Inverse().Apply(mapping.Apply(p)) - p).Length), 0, 0.01);
        Assert.Contains("The worst block", File.ReadAllText(In("out/report.html")));
        Warnings("apply out --image moving.ome.tif --memory 300M -o again.ome.zarr");
        Assert.InRange(Correlation(Middle("fixed.ome.tif"), Middle("out/registered.ome.tif")), 0.99, 1);
        Assert.Equal(Phantoms.Values(Middle("out/registered.ome.tif")), Phantoms.Values(Middle("again.ome.zarr")));

        Run($"{Register} -o less --memory 200M").Refused("too little", "this job needs");
        var killed = Run($"{Register} -o less --only-transform --threads 1");
        Child.Until(() => File.Exists(In("less/.medreg-work/level-0/0/0-0")), () => killed.Errors);
        killed.Kill();
        Assert.Contains("resuming from the blocks", Warnings($"{Register} -o less --only-transform --memory 700M"));
        byte[] refinement = File.ReadAllBytes(In("out/refinement.bin"));
        Assert.True(refinement.AsSpan().SequenceEqual(File.ReadAllBytes(In("less/refinement.bin"))));
        Assert.False(Directory.Exists(In("less/.medreg-work")));

        refinement[100] ^= 1;
        File.WriteAllBytes(In("out/refinement.bin"), refinement);
        Run("apply out --image moving.ome.tif -o damaged.ome.zarr").Refused("refinement.bin", "chunk 0");
        Assert.False(Path.Exists(In("damaged.ome.zarr")));
    }

    /// <summary>Ripples that are too short for the overview's field.</summary>
    private static Vec3 Bent(Vec3 p) => p + new Vec3(1 + Math.Sin(p.X / 16), Math.Cos(p.X / 19 + p.Y / 30), 0);

    private static double Texture(Vec3 p)
    {
        static double Blobs(Vec3 at, int seed)
        {
            var (x, y) = ((int)Math.Floor(at.X), (int)Math.Floor(at.Y));
            double Row(int row) => double.Lerp(Value(x, row), Value(x + 1, row), at.X - x);
            double Value(int column, int row) => RandomStream.For(seed, 0, row + 9, column + 9).NextDouble();
            return double.Lerp(Row(y), Row(y + 1), at.Y - y);
        }
        return 100 * Blobs(p / 4, 1) + 150 * Blobs(p / 60, 2);
    }

    private void Write(string name, Func<Vec3, double> value)
    {
        var image = new StoredType(ScalarType.UInt8).Convert(Phantoms.Draw(Strip, i => value(Strip.Voxel(i))), out _);
        using var outputs = new OutputSet([]);
        BoxWriter.Write(outputs, In(name), new(BoxSource.Of(image), [], 1) { InPixels = true }, ComputePool.AllCores, default);
        outputs.Commit();
    }

    private Image Middle(string name) =>
        ImageReader.Open(In(name), new() { InBoxes = true }).BoxesOf(0).Read(new(15000, 20, 0, 3000, 120, 1));
}
