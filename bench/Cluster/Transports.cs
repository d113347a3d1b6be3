using MedReg.Bench.Support;
using static MedReg.Bench.Support.Columns;

namespace MedReg.Bench.Cluster;

/// <summary>
/// Times the master's whole process, with two cores' worth of threads in each arrangement but the one-worker one.
/// </summary>
internal static class Transports
{
    public static void Run(string[] args)
    {
        string[] job = LargeSearch.From(args).Command;
        using var workspace = new Workspace();
        string? bits = null;
        double Measure(string name, string[] command, double? against = null, string? reference = null)
        {
            double seconds = workspace.Time(command);
            string found = workspace.Result("out")["fixedToMoving"]!.ToJsonString();
            string comparison = against is null ? "" : $"{against / seconds:F2} times as fast as {reference}";
            Console.WriteLine(
                $"{Cell(name, -28)}{Cell(seconds, 8, "F2")} s  {((bits ??= found) == found ? "same bits" : "OTHER BITS")}  "
                    + $"{comparison}"
            );
            return seconds;
        }
        string[] Grpc(int workers)
        {
            string address = Workspace.FreeAddress();
            for (int i = 0; i < workers; i++)
                workspace.Start(Workspace.Medreg, "worker", "--master", address, "--threads", "1", "--once");
            return [.. job, "--listen", address, "--min-workers", $"{workers}", "--no-compute"];
        }

        double threads = Measure("2 threads", [.. job, "--threads", "2"]);
        double one = Measure("1 gRPC worker", Grpc(1));
        double two = Measure("2 gRPC workers", Grpc(2), threads, "threads");
        Measure("2 MPICH ranks", ["mpiexec.mpich", "-n", "2", .. job, "--mpi", "--threads", "1"], threads, "threads");
        Measure(
            "2 Open MPI ranks",
            ["mpiexec.openmpi", "--allow-run-as-root", "--oversubscribe", "-n", "2", .. job, "--mpi", "--threads", "1"],
            threads,
            "threads"
        );
        Console.WriteLine($"two workers are {one / two:F2} times as fast as one");
    }
}
