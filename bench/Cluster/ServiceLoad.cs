using System.Diagnostics;
using MedReg.Bench.Support;
using MedReg.Core.Imaging;
using MedReg.Core.Optimisation;
using MedReg.Master.Client;
using MedReg.Pipelines.Requests;
using MedReg.Transport.Links;

namespace MedReg.Bench.Cluster;

/// <summary>
/// Many small jobs, each with its own seed, through `medreg batch` and through `medreg master` on the same cores.
/// </summary>
internal static class ServiceLoad
{
    private const int Clients = 8;

    public static void Run(string[] args)
    {
        int jobs = int.Parse(args.FirstOrDefault("500"), null);
        using var workspace = new Workspace();
        string fixedPath = workspace.Save("fixed.nii.gz", HeadPhantom.Scan(Modality.T1, HeadPhantom.Box(3, 3)));
        string movingPath = workspace.Save("moving.nii.gz", HeadPhantom.Scan(Modality.T2, HeadPhantom.Box(2.5, 4)));
        File.WriteAllLines(
            workspace.In("jobs.csv"),
            Enumerable.Range(0, jobs).Select(seed => $"{fixedPath},{movingPath},--seed {seed}").Prepend("fixed,moving,options")
        );
        double batch = workspace.Time(Workspace.Medreg, "batch", "jobs.csv", "-o", "batch", "--effort", "quick");
        Console.WriteLine($"local batch: {jobs / batch:F2} jobs a second");

        string address = Workspace.FreeAddress();
        var master = workspace.Start(Workspace.Medreg, "master", "--listen", address, "--state", "state");
        var clock = Stopwatch.StartNew();
        int finished = 0;
        void Client(int first)
        {
            using var client = new JobClient(new(MasterAddress.Parse(address), null), default);
            var ids = Enumerable
                .Range(0, jobs)
                .Where(seed => seed % Clients == first)
                .Select(seed =>
                {
                    using var submission = new Submission(
                        new RegisterRequest(fixedPath, movingPath)
                        {
                            Options = new() { Effort = Effort.Quick, Seed = seed },
                        }
                    );
                    return client.Submit(submission).Id;
                })
                .ToList();
            foreach (string id in ids)
            {
                client.Fetch(client.Wait(id, _ => { }), workspace.In($"fetched/{id}"), []);
                int count = Interlocked.Increment(ref finished);
                if (count % Math.Max(1, jobs / 5) != 0)
                    continue;
                master.Refresh();
                Console.WriteLine($"  after {count} jobs the master holds {master.WorkingSet64 >> 20} MB");
            }
        }
        Task.WaitAll(
            Enumerable
                .Range(0, Clients)
                .Select(first => Task.Factory.StartNew(() => Client(first), TaskCreationOptions.LongRunning))
        );
        Console.WriteLine(
            $"service: {finished} of {jobs} finished, {jobs / clock.Elapsed.TotalSeconds:F2} jobs a second, "
                + $"{100 * batch / clock.Elapsed.TotalSeconds:F0} % of the batch"
        );
    }
}
