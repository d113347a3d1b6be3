using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using MedReg.Core.Numerics;
using MedReg.Tests.Support;

namespace MedReg.Tests.EndToEnd;

/// <summary>A cohort goes through the queue while the master and its workers are killed, and the master's disk fills.</summary>
public class CrashTests : CohortSandbox
{
    private const int Jobs = 200,
        Seeds = 20;

    private readonly List<Child> masters = [];

    private enum Blow
    {
        KillMaster,
        KillWorker,
        FillDisk,
        CutWire,
    }

    [SkippableTheory]
    [InlineData(false)]
    [InlineData(true)]
    public void Each_of_200_jobs_ends_once_with_whole_outputs_and_the_local_bits(bool acrossNetwork)
    {
        Skip.If(
            Start(Repository.Tool("unshare"), "--mount", "true").Finished().ExitCode != 0,
            "needs the right to mount a small disk"
        );
        string Row(int row) => $"r{row},t1.nii,t2.nii,--effort quick --seed {row % Seeds}";
        Manifest([.. Enumerable.Range(0, Seeds).Select(Row)]);
        Batch("local").Succeeded();
        Manifest([.. Enumerable.Range(0, Jobs).Select(Row)]);

        // This process holds the disk while masters come and go.
        Directory.CreateDirectory(In("state"));
        var disk = Start(
                "unshare",
                "--mount",
                "sh",
                "-c",
                "mount -t tmpfs -o size=500m none state && echo mounted >&2 && exec sleep 900"
            )
            .Logged("mounted");
        string filler = $"/proc/{disk.Id}/root{In("state/filler")}";
        using var network = acrossNetwork ? new PrivateNetwork() : null;
        string[] atHub = network?.AtHub ?? [];
        string listen = acrossNetwork ? $"{PrivateNetwork.HubAddress}:7070" : "127.0.0.1:0";
        Child At(string[] place, params string[] words) =>
            Start([$"MEDREG_TOKEN={Token}", .. place, Repository.Program, .. words]);
        void StartMaster()
        {
            string[] onDisk = [.. atHub, "nsenter", $"--mount=/proc/{disk.Id}/ns/mnt"];
            masters.Add(
                At(onDisk, "master", "--state", In("state"), "--listen", listen, "--threads", "1", "--log-format", "text")
            );
            listen = new Uri(Url(masters[^1])).Authority;
        }
        StartMaster();
        if (acrossNetwork)
            Start([
                .. network.Far,
                "/usr/bin/python3",
                "-B",
                $"{Repository.Root}/tests/Peers/delay.py",
                "7071",
                PrivateNetwork.HubAddress,
                "7070",
                "0.02",
            ]);
        Child NewWorker() =>
            At(network?.Far ?? [], "worker", "--threads", "1", "--master", acrossNetwork ? "127.0.0.1:7071" : listen);
        Child[] workers = [NewWorker(), NewWorker()];
        var batch = At(atHub, "batch", "data/rows.csv", "-o", "out", "--master", listen);

        // Blows fall after so many ends, so that all are dealt on a machine of any speed.
        var random = new RandomStream(acrossNetwork ? 2u : 1u);
        Blow[] blows = [.. Enumerable.Range(0, 18).Select(i => i % 9 == 4 ? Blow.FillDisk : (Blow)random.Below(2))];
        if (acrossNetwork)
            blows[7] = Blow.CutWire;
        foreach (var (i, blow) in blows.Index())
        {
            Child.Until(() => Ends().Count >= 7 * i, () => masters[^1].Errors);
            Thread.Sleep(random.Below(200));
            if (blow == Blow.KillMaster)
            {
                masters[^1].Kill();
                StartMaster();
            }
            if (blow == Blow.KillWorker)
            {
                int victim = random.Below(workers.Length);
                workers[victim].Kill();
                workers[victim] = NewWorker();
            }
            if (blow == Blow.FillDisk)
                FillUntilPaused(filler, () => masters[^1]);
            if (blow == Blow.CutWire)
                CutWhilePaused(network, filler);
        }

        Assert.Contains(", 0 failed", batch.Succeeded().Output);
        var jobs = JsonNode.Parse(At(atHub, "status", "--json", "--master", listen).Succeeded().Output)["jobs"].AsArray();
        Assert.Equal(Enumerable.Repeat("DONE", Jobs), jobs.Select(job => (string)job["state"]));
        Assert.Equal(Ends().Distinct(), Ends());
        Assert.Contains(masters, master => master.Errors.Contains("to be tried again"));
        Assert.All(Enumerable.Range(0, Jobs), row => AssertSameFiles($"local/r{row % Seeds}", $"out/r{row}"));
        Assert.Empty(
            Directory.GetFileSystemEntries(
                $"/proc/{disk.Id}/root{In("state/medreg-results")}",
                ".medreg*",
                SearchOption.AllDirectories
            )
        );
    }

    private List<string> Ends() =>
        [.. masters.SelectMany(master => Regex.Matches(master.Errors, @"job (\w+) ended")).Select(end => end.Groups[1].Value)];

    private void FillUntilPaused(string filler, Func<Child> master, Action meanwhile = null)
    {
        int pauses = Count("paused:", master().Errors);
        do
        {
            Start("sh", "-c", "cat /dev/zero >> \"$1\"", "sh", filler).Finished();
            Thread.Sleep(200);
        } while (Count("paused:", master().Errors) == pauses && Ends().Count < Jobs - Seeds);
        Assert.True(Count("paused:", master().Errors) > pauses);
        meanwhile?.Invoke();
        File.Delete(filler);
        Child.Until(() => Count("going on:", master().Errors) == Count("paused:", master().Errors), () => master().Errors);
    }

    /// <summary>The full disk keeps the master from finishing the cohort by itself before it has missed its workers.</summary>
    private void CutWhilePaused(PrivateNetwork network, string filler)
    {
        var master = masters[^1];
        Child.Until(() => Count(" joined ", master.Errors) > Count(" left: ", master.Errors), () => master.Errors);
        network.SetWire(up: false);
        FillUntilPaused(filler, () => master, () => master.Logged("left: silent"));
        network.SetWire(up: true);
    }
}
