using MedReg.Master.Jobs;
using MedReg.Master.Scheduling;
using MedReg.Tests.Support;

namespace MedReg.Tests.EndToEnd;

/// <summary>A master whose state folder is not as it left it.</summary>
public class LostStateTests : CohortSandbox
{
    [Fact]
    public void A_damaged_database_is_rebuilt_with_its_done_and_waiting_jobs()
    {
        StartService();
        string done = QueuePair("--name", "first");
        Ask("fetch", done, "-o", "before", "--wait").Succeeded();
        Stop();
        StartService("--no-compute");
        string waiting = QueuePair("--seed", "2");
        string cancelled = QueuePair("--seed", "3");
        Ask("cancel", cancelled).Succeeded();
        Stop();
        using (var database = File.OpenWrite(In("state/medreg.db")))
            database.Write("damaged!damaged!"u8);
        Directory.CreateDirectory(In("state/medreg-results/mine"));

        Medreg("master", "--state", "state", "--listen", ":0").Refused("--rebuild");
        StartService("--rebuild").Logged("not understood");
        Ask("fetch", done, "-o", "after").Succeeded();
        AssertSameFiles("before", "after");
        Assert.Equal(done, QueuePair("--name", "first"));
        Ask("fetch", waiting, "-o", "second", "--wait").Succeeded();
        Ask("status", cancelled).Refused("no job");
        Assert.Single(Directory.GetFiles(In("state"), "*.aside"));
        Assert.True(Directory.Exists(In("state/medreg-results/mine")));
    }

    [Fact]
    public void A_done_job_whose_files_are_gone_runs_again()
    {
        StartService();
        string id = QueuePair();
        Ask("fetch", id, "-o", "before", "--wait").Succeeded();
        File.Delete(In($"state/medreg-results/{id}/registered.nii.gz"));
        Ask("fetch", id, "-o", "no").Refused("are gone", "retry");
        Ask("retry", id).Succeeded();
        Ask("fetch", id, "-o", "retried", "--wait").Succeeded();
        Directory.Delete(In($"state/medreg-results/{id}"), recursive: true);
        Assert.Equal(id, QueuePair());
        Ask("fetch", id, "-o", "resubmitted", "--wait").Succeeded();
        AssertSameFiles("before", "retried");
        AssertSameFiles("before", "resubmitted");
    }

    [Fact]
    public void A_job_that_was_running_at_five_deaths_of_the_master_fails_and_can_be_retried()
    {
        StartService("--no-compute");
        string id = QueuePair(["--transform", "affine", .. Thorough]);
        Stop();
        using (var store = new JobStore(In("state/medreg.db")))
            store.SaveLosses(id, RetryRules.FatalLosses - 1);
        string[] slowly = ["--kernel", "scalar", "--threads", "1"];
        StartService(slowly).Logged("started at round 0").Kill();
        StartService();
        Assert.Contains("5 times in a row", Ask("fetch", id, "-o", "out", "--wait").Finished().Errors);
        Ask("retry", id).Succeeded();
        Ask("fetch", id, "-o", "out", "--wait").Succeeded();
    }

    [Fact]
    public void An_orderly_stop_does_not_count_against_a_job()
    {
        StartService("--kernel", "scalar", "--threads", "1");
        string id = QueuePair(["--transform", "affine", .. Thorough]);
        Service.Logged("started at round 0");
        Stop();
        using var store = new JobStore(In("state/medreg.db"));
        Assert.Equal((0, 0.0), (store.LossesOf(id), store.Find(id).Ended));
    }

    [Fact]
    public void The_store_maps_no_shared_memory_even_after_a_restart()
    {
        StartService();
        Stop();
        Assert.DoesNotContain("medreg.db-shm", File.ReadAllText($"/proc/{StartService().Id}/maps"));
    }

    [SkippableFact]
    public void A_read_only_folder_and_a_name_that_means_loopback_are_named()
    {
        Skip.If(
            Start(Repository.Tool("unshare"), "--mount", "--net", "true").Finished().ExitCode != 0,
            "needs the right to make namespaces"
        );
        Child Inside(string setUp, params string[] arguments) =>
            Start(["unshare", "--mount", "--net", "sh", "-c", $"{setUp} && exec \"$@\"", "sh", Repository.Program, .. arguments]);
        const string ReadOnly = "mount --bind data data && mount -o remount,ro,bind data";
        Inside(ReadOnly, "master", "--state", "data").Refused("read-only");
        Inside(ReadOnly, "register", "fixed.nii", "moving.nii", "-o", "data/out").Refused("read-only");
        File.WriteAllText(In("hosts"), "127.0.1.1 head-node\n");
        Inside("mount --bind hosts /etc/hosts", "master", "--state", "state", "--listen", "head-node:7070")
            .Logged("no other machine can reach");
    }

    private string QueuePair(params string[] more) => Queue(["data/t1.nii", "data/t2.nii", .. more]);

    private void Stop()
    {
        Service.Signal("TERM");
        Service.Succeeded();
    }
}
