using System.Text;
using MedReg.Bench.Support;
using MedReg.Core.Numerics;
using static MedReg.Bench.Support.Columns;

namespace MedReg.Bench.Peers;

/// <summary>How long <c>medreg info</c> takes to read every voxel of a series, and dcm2niix to write it unzipped.</summary>
internal static class DicomOpening
{
    private const int Slices = 500,
        Side = 512,
        Runs = 7;

    public static void Run(string[] args)
    {
        using var workspace = new Workspace();
        string folder = args is [var given] ? Path.GetFullPath(given) : WriteSeries(workspace.In("ct"));
        void Measure(params string[] words)
        {
            var runs = Enumerable.Range(0, Runs).Select(_ => workspace.Measure(words)).ToList();
            Console.WriteLine(
                $"{Cell(Path.GetFileName(words[0]), -10)}{Cell(runs.Select(run => run.Seconds).Median(), 6, "F2")} s "
                    + $"{Cell(runs.Max(run => run.Megabytes), 6, "F0")} MB"
            );
        }
        Measure(Workspace.Medreg, "info", folder);
        Measure("dcm2niix", "-z", "n", "-b", "n", "-w", "1", "-f", "ct", "-o", ".", folder);
    }

    private static string WriteSeries(string folder)
    {
        Directory.CreateDirectory(folder);
        var pixels = new byte[2 * Side * Side];
        new Random(1).NextBytes(pixels);
        for (int slice = 0; slice < Slices; slice++)
        {
            using var file = new BinaryWriter(File.Create(Path.Combine(folder, $"{slice}.dcm")));
            file.Write([.. new byte[128], .. "DICM"u8]);
            Text(file, 0x0002_0010, "UI", "1.2.840.10008.1.2.1");
            Text(file, 0x0008_0018, "UI", $"1.2.3.{slice}");
            Text(file, 0x0008_0060, "CS", "CT");
            Text(file, 0x0020_000E, "UI", "1.2.3");
            Text(file, 0x0020_0011, "IS", "2");
            Text(file, 0x0020_0013, "IS", $"{slice + 1}");
            Text(file, 0x0020_0032, "DS", $"0\\0\\{slice}");
            Text(file, 0x0020_0037, "DS", @"1\0\0\0\1\0");
            Element(file, 0x0028_0010, "US", BitConverter.GetBytes((ushort)Side));
            Element(file, 0x0028_0011, "US", BitConverter.GetBytes((ushort)Side));
            Text(file, 0x0028_0030, "DS", @"0.7\0.7");
            Element(file, 0x0028_0100, "US", [16, 0]);
            Element(file, 0x0028_0101, "US", [12, 0]);
            Text(file, 0x0028_1052, "DS", "-1024");
            Element(file, 0x7FE0_0010, "OW", pixels);
        }
        return folder;
    }

    private static void Text(BinaryWriter file, int tag, string kind, string text) =>
        Element(file, tag, kind, Encoding.ASCII.GetBytes(text.Length % 2 == 0 ? text : text + (kind == "UI" ? '\0' : ' ')));

    private static void Element(BinaryWriter file, int tag, string kind, byte[] value)
    {
        file.Write(int.RotateLeft(tag, 16));
        file.Write(Encoding.ASCII.GetBytes(kind));
        file.Write((ushort)(kind == "OW" ? 0 : value.Length));
        if (kind == "OW")
            file.Write(value.Length);
        file.Write(value);
    }
}
