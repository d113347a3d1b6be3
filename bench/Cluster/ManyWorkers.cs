using MedReg.Bench.Support;

namespace MedReg.Bench.Cluster;

/// <summary>The real master process and real gRPC connections; only the workers' computing is simulated.</summary>
internal static class ManyWorkers
{
    public static void Run(string[] args)
    {
        var job = LargeSearch.From(args);
        using var recording = new Recording(job);
        Console.WriteLine($"the search takes {recording.Seconds:F2} s on one thread");
        foreach (int count in (int[])[16, 64])
        {
            using var workspace = new Workspace();
            string address = Workspace.FreeAddress();
            using var workers = new StandInWorkers(address);
            var executors = Enumerable.Range(0, count).Select(_ => new StandInExecutor(recording)).ToList();
            foreach (var executor in executors)
                workers.Add(executor, (_, _) => throw new NotSupportedException());
            foreach (string volumes in (string[])["sent", "cached"])
            {
                var (_, cpu) = workspace.TimeWithCpu([
                    .. job.Command,
                    "--listen",
                    address,
                    "--min-workers",
                    $"{count}",
                    "--no-compute",
                ]);
                double seconds = (double)workspace.Result("out")["timings"]!["searchSeconds"]!;
                Console.WriteLine(
                    $"SIMULATED {count} workers, volumes {volumes}: {seconds:F2} s, "
                        + $"efficiency {100 * recording.Seconds / count / seconds:F0} %; "
                        + $"the master's process takes {cpu:F1} s of CPU"
                );
            }
            executors.ForEach(executor => executor.Dispose());
        }
    }
}
