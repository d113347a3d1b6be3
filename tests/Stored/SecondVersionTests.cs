using MedReg.Master.Jobs;
using MedReg.Tests.Support;

namespace MedReg.Tests.Stored;

/// <summary>Version 2 of the job store, with version 1 of the notes beside it. Never regenerate these files.</summary>
public class SecondVersionTests : Sandbox
{
    private const string DoneJob = "3eae25d9692a",
        QueuedJob = "7e399fa57bc9";

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_job_store_keeps_its_results_and_finishes_its_queue(bool withDatabase)
    {
        Start("cp", "-r", Path.Combine(Repository.Root, "tests/Stored/version-2/state"), ".").Succeeded();
        string stored = Bits($"state/medreg-results/{DoneJob}");
        if (!withDatabase)
            File.Delete(In("state/medreg.db"));
        string address = ClusterSandbox.Url(Medreg("master", "--state", "state", "--listen", ":0"));
        Medreg("fetch", DoneJob, "-o", "done", "--master", address).Succeeded();
        Assert.Equal(stored, Bits("done"));
        Medreg("fetch", QueuedJob, "-o", "out", "--wait", "--master", address).Succeeded();
        Assert.Equal(2, (int)Result("out")["options"]["seed"]);
        Assert.Contains("\"priority\": 3", Medreg("status", QueuedJob, "--json", "--master", address).Succeeded().Output);
    }
}
