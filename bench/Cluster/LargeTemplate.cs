using System.Diagnostics;
using MedReg.Bench.Support;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Numerics;
using MedReg.Formats.Stored;

namespace MedReg.Bench.Cluster;

/// <summary>A template of many small SIMULATED subjects through gRPC and through MPI, while their processes are killed.</summary>
internal static class LargeTemplate
{
    private const int Kills = 3;

    public static void Run(string[] args)
    {
        using var workspace = new Workspace();
        int count = args is [var given] ? int.Parse(given, null) : 200;
        var random = new RandomStream(1);
        string Subject(int i)
        {
            var head = HeadPhantom.Scan(
                Modality.T1,
                HeadPhantom.Box(7, 7),
                seed: i,
                new PhantomBend(3, dimensions: 3, seed: i).Apply
            );
            return workspace.Save($"{i}.nii", HeadPhantom.Misplaced(head, Trials.RandomPose(default, 50, 180, ref random)));
        }
        File.WriteAllLines(workspace.In("subjects.txt"), Enumerable.Range(0, count).Select(Subject).ToArray());
        string[] job = [Workspace.Medreg, "template", "subjects.txt", "--rounds", "1", "--effort", "quick", "-o", "out"];

        string address = Workspace.FreeAddress();
        string[] worker = [Workspace.Medreg, "worker", "--master", address, "--threads", "1"];
        Process[] workers = [workspace.Start(worker), workspace.Start(worker)];
        void KillWorker(int i)
        {
            workers[i % 2].Kill();
            workers[i % 2] = workspace.Start(worker);
        }
        Build(workspace, "gRPC", [.. job, "--listen", address, "--no-compute"], count, KillWorker);
        Array.ForEach(workers, process => process.Kill());
        Build(workspace, "MPI", ["mpiexec.mpich", "-n", "2", .. job, "--mpi", "--threads", "1"], count, _ => { });
    }

    /// <summary>In each of the first rounds, a worker is killed and then the whole command.</summary>
    private static void Build(Workspace workspace, string route, string[] command, int count, Action<int> killWorker)
    {
        var clock = Stopwatch.StartNew();
        for (int round = 0; round < Kills; round++)
        {
            var master = workspace.Start(command);
            void AwaitParts(int wanted)
            {
                string folder = workspace.In($"out/.medreg-work/round-{round}");
                var options = new EnumerationOptions { RecurseSubdirectories = true };
                while (
                    !master.HasExited
                    && (!Directory.Exists(folder) || Directory.GetFiles(folder, "result.json", options).Length < wanted)
                )
                    Thread.Sleep(500);
            }
            AwaitParts(count / 4);
            killWorker(round);
            AwaitParts(count / 2);
            master.Kill(entireProcessTree: true);
            master.WaitForExit();
        }
        double megabytes = workspace.Measure(command).Megabytes;

        var record = GroupRecord.Read(workspace.In("out/template.json"));
        var fields = record.Members.Select(member => ResultFile.Read(workspace.In($"out/{member.Result}")).Deformation!);
        string all = string.Join(
            ' ',
            fields.Select(field => $"{field.Sha256} {Affine.FromMatrix(field.Affine)}").Prepend(record.Fixed.Sha256)
        );
        string bits = Fingerprints.Of(all);
        int averaged = record.Members.Count(member => member.Averaged == true);
        Console.WriteLine(
            $"SIMULATED, {route}: {averaged} of {count} averaged in {clock.Elapsed.TotalSeconds:F0} s; "
                + $"the last run peaks at {megabytes:F0} MB; bits {bits[..16]}"
        );
        Directory.Delete(workspace.In("out"), recursive: true);
    }
}
