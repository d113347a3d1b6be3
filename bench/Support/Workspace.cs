using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Text.Json.Nodes;
using MedReg.Core.Imaging;
using MedReg.Core.Numerics;
using MedReg.Formats.Images;

namespace MedReg.Bench.Support;

/// <summary>A scratch folder, and the programs that a benchmark runs in it.</summary>
internal sealed class Workspace : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("medreg-bench-");
    private readonly List<Process> started = [];

    public static string Medreg => Environment.GetEnvironmentVariable("MEDREG") ?? Path.GetFullPath("artifacts/medreg/medreg");

    public static string Data(string name) =>
        Path.GetFullPath(Path.Combine(Environment.GetEnvironmentVariable("MEDREG_DATA") ?? "../shared/data", name));

    public static string FreeAddress()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return listener.LocalEndpoint.ToString()!;
    }

    public string In(string name) => Path.Combine(folder.FullName, name);

    /// <summary>Returns the file's path.</summary>
    public string Save(string name, Image image)
    {
        using var file = File.Create(In(name));
        NiftiWriter.Write(
            file,
            ImageSeries.Of(image),
            zipped: name.EndsWith(".gz", StringComparison.Ordinal),
            ComputePool.AllCores
        );
        return In(name);
    }

    /// <summary>Starts a program that runs until the workspace is disposed, and discards what it prints.</summary>
    public Process Start(params string[] words)
    {
        var process = Launch(words);
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
        started.Add(process);
        return process;
    }

    /// <summary>Runs a program to its end, and returns the seconds that it took.</summary>
    public double Time(params string[] words)
    {
        var clock = Stopwatch.StartNew();
        using var process = Launch(words);
        process.BeginOutputReadLine();
        string errors = process.StandardError.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0
            ? clock.Elapsed.TotalSeconds
            : throw new InvalidOperationException($"{words[0]} exited with {process.ExitCode}: {errors}");
    }

    /// <summary>Also gives the peak resident memory, by GNU time.</summary>
    public (double Seconds, double Megabytes) Measure(params string[] words) =>
        (
            Time(["/usr/bin/time", "--format", "%M", "--output", "peak", .. words]),
            double.Parse(File.ReadAllText(In("peak")), null) / 1024
        );

    /// <summary>Also gives the CPU seconds, in the program and in the kernel.</summary>
    public (double Seconds, double Cpu) TimeWithCpu(params string[] words) =>
        (
            Time(["/usr/bin/time", "--format", "%U %S", "--output", "cpu", .. words]),
            File.ReadAllText(In("cpu")).Split(' ').Sum(seconds => double.Parse(seconds, null))
        );

    public JsonNode Result(string name) => JsonNode.Parse(File.ReadAllText(In($"{name}/result.json")))!;

    public void Dispose()
    {
        foreach (var process in started)
        {
            process.Kill(entireProcessTree: true);
            process.WaitForExit();
            process.Dispose();
        }
        folder.Delete(recursive: true);
    }

    private Process Launch(string[] words) =>
        Process.Start(
            new ProcessStartInfo(words[0], words[1..])
            {
                WorkingDirectory = folder.FullName,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            }
        )!;
}
