using System.Text;
using System.Text.RegularExpressions;
using MedReg.Core.Boxes;
using MedReg.Core.Geometry;
using MedReg.Core.Numerics;
using MedReg.Formats.Files;
using MedReg.Formats.Images;
using MedReg.Formats.Points;
using MedReg.Formats.Stored;
using MedReg.Formats.Transforms;

namespace MedReg.Tests.Fuzz;

/// <summary>
/// Damages sample files and reads them. It is the test assembly's entry point, so that it can run under a memory cap.
/// </summary>
internal static class Fuzzer
{
    private static readonly string[] Tokens =
    [
        "0",
        "-1",
        "2147483647",
        "99999999999",
        "1e308",
        "nan",
        "1000 1000 1000",
        "\n",
        "\"",
        "(",
        ":",
        "=",
        ",",
        "\0",
        "null",
        "[]",
        "LOCAL",
    ];

    /// <summary>
    /// Arguments: how many damaged copies of each, then the samples. Any other end than a result or a refusal is fatal.
    /// </summary>
    public static void Main(string[] args)
    {
        var frames = new TransformFrames(
            new("", "", InputRecord.Ras, [4, 4, 4], Affine.Identity.ToMatrix(3)),
            new("", "", InputRecord.Ras, [4, 4, 4], Affine.Identity.ToMatrix(3)),
            3
        );
        foreach (string sample in args[1..])
        {
            Action<string> read = Path.GetFileName(sample).Split('.')[0] switch
            {
                _ when Regex.Match(sample, @"^.*\.(zarr|n5)(?=/)") is { Success: true, Value: var store } => _ =>
                    ReadStore(store),
                "points" => Convert,
                "transform" when Path.GetExtension(sample) == ".json" => path => TransformFile.Read(path, null, frames),
                "transform" => path => TransformFile.Open(path, Path.GetExtension(path) == ".fsl" ? "fsl" : null).Between(frames),
                _ => path => ImageSummary.Of(ImageReader.Open(path)).ToJson(),
            };
            read(sample);
            var original = File.ReadAllBytes(sample);
            int refused = 0;
            for (int i = 0; i < int.Parse(args[0], null); i++)
            {
                File.WriteAllBytes(sample, Damaged(original, RandomStream.For(original.Length, 0, 0, i)));
                try
                {
                    read(sample);
                }
                // Running out of memory on a file this small means that a claim was believed unchecked.
                catch (BadInputException error) when (error.GetBaseException() is not OutOfMemoryException)
                {
                    refused++;
                }
            }
            File.WriteAllBytes(sample, original);
            Console.WriteLine($"{sample} refused {refused}");
        }
    }

    /// <summary>A store may claim any size, as missing chunks are valid, so only its first voxels are read.</summary>
    private static void ReadStore(string path)
    {
        if (ImageReader.Open(path, new() { InBoxes = true }).Boxes(0) is ChunkedSource { IsCompact: true } source)
            source.Read(VoxelBox.Sized(16, 16, 2).Within(source.Whole));
    }

    /// <summary>Reads points, and writes them in their own format and in another.</summary>
    private static void Convert(string path)
    {
        var list = PointReader.Read(path);
        foreach (string name in new[] { path, "other.ply" })
            InputFile.Reading(path, () => new PointWriter(name).ToBytes(list, _ => Affine.Identity));
    }

    private static byte[] Damaged(byte[] original, RandomStream random)
    {
        var bytes = original.ToList();
        for (int edits = 1 + random.Below(3); edits > 0 && bytes.Count > 0; edits--)
        {
            int at = random.Below(random.Below(2) == 0 ? Math.Min(bytes.Count, 400) : bytes.Count),
                kind = random.Below(10);
            if (kind < 5)
                bytes[at] = (byte)(kind < 2 ? random.Below(256) : new[] { 0, 0x7F, 0xFF }[kind - 2]);
            else if (kind < 7)
                bytes.InsertRange(at, Encoding.ASCII.GetBytes(Tokens[random.Below(Tokens.Length)]));
            else
                bytes.RemoveRange(at, kind == 9 ? bytes.Count - at : Math.Min(bytes.Count - at, 1 + random.Below(12)));
        }
        return [.. bytes];
    }
}
