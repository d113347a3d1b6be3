using MedReg.Bench.Support;
using MedReg.Transport.Links;
using MedReg.Worker;

namespace MedReg.Bench.Cluster;

/// <summary>The real master process and real gRPC connections; only the workers' computing is simulated.</summary>
internal static class ManyWorkers
{
    public static void Run(string[] args)
    {
        var job = AffineJob.From(args);
        using var recording = new Recording(job);
        Console.WriteLine($"the search takes {recording.Seconds:F2} s on one thread");
        foreach (int count in (int[])[16, 64])
        {
            using var workspace = new Workspace();
            using var stop = new CancellationTokenSource();
            string address = Workspace.FreeAddress();
            var executors = Enumerable.Range(0, count).Select(_ => new StandInExecutor(recording)).ToList();
            foreach (var executor in executors)
                _ = new GrpcWorker(new(MasterAddress.Parse(address), null), executor, new(1L << 30), Serilog.Core.Logger.None)
                {
                    Name = "stand-in",
                }.RunAsync(stop.Token);
            foreach (var (volumes, factor) in new[] { ("sent", 1), ("cached", 1), ("cached", count / 8) })
            {
                executors.ForEach(executor => executor.CostFactor = factor);
                workspace.Time([.. job.Command, "--listen", address, "--min-workers", $"{count}", "--no-compute"]);
                double seconds = (double)workspace.Result("out")["timings"]!["searchSeconds"]!;
                double alone = recording.Seconds + (factor - 1) * recording.Answers.Values.Sum(answer => answer.Seconds);
                Console.WriteLine(
                    $"SIMULATED {count} workers, volumes {volumes}, {factor} x the cost: {seconds:F2} s, "
                        + $"efficiency {100 * alone / count / seconds:F0} %"
                );
            }
            stop.Cancel();
            executors.ForEach(executor => executor.Dispose());
        }
    }
}
