using MedReg.Core.Geometry;
using MedReg.Formats.Stored;
using MedReg.Tests.Support;

namespace MedReg.Tests.Stored;

/// <summary>What earlier releases wrote must open whole. Never regenerate these files: a new version gets a new folder.</summary>
public class StoredFormatTests : Sandbox
{
    private const string DoneJob = "02e9eb3d84a6",
        QueuedJob = "86ee65c34bb5";

    // The scans are the simulated phantom in 7 mm voxels.
    private const double ToleranceMm = 3;

    public StoredFormatTests()
    {
        string stored = Path.Combine(Repository.Root, "tests/Stored/version-1");
        foreach (string file in Directory.GetFiles(stored, "*", SearchOption.AllDirectories))
        {
            string copy = In(Path.GetRelativePath(stored, file));
            Directory.CreateDirectory(Path.GetDirectoryName(copy));
            File.Copy(file, copy);
        }
    }

    [Fact]
    public void A_result_and_a_prior_serve_a_new_run()
    {
        Assert.Equal(Found("."), ResultFile.Read(In("result.json")).ToPose().Affine);
        Register("--initial", "result.json", "--metric", "kld", "--prior", "prior.json", "--max-rotation", "10");
        AssertNearTheStoredResult();
    }

    [Fact]
    public void A_result_and_a_prior_that_are_read_and_written_lose_no_field()
    {
        using var copy = new MemoryStream();
        ResultFile.Write(copy, ResultFile.Read(In("result.json")));
        var written = System.Text.Json.Nodes.JsonNode.Parse(copy.ToArray());
        Assert.All(Result(".").AsObject(), field =>
            Assert.Equal(field.Value?.ToJsonString(), written[field.Key]?.ToJsonString())
        );
        Assert.Equal(File.ReadAllText(In("prior.json")), MethodFiles.ToJson(MethodFiles.ReadPrior(In("prior.json"))));
    }

    [Fact]
    public void A_checkpoint_is_resumed()
    {
        Assert.NotEmpty(CheckpointFile.Read(In("checkpoint.json")).ToStates().Single().Population);
        Directory.CreateDirectory(In("out"));
        File.Move(In("checkpoint.json"), In("out/checkpoint.json"));
        Register("--effort", "quick", "--resume");
        AssertNearTheStoredResult();
    }

    [Fact]
    public void A_job_store_keeps_its_results_and_finishes_its_queue()
    {
        string address = ClusterSandbox.Url(Medreg("master", "--state", "state", "--listen", ":0"));
        Medreg("fetch", DoneJob, "-o", "done", "--master", address).Succeeded();
        Assert.Equal(Bits("."), Bits("done"));
        Medreg("fetch", QueuedJob, "-o", "out", "--wait", "--master", address).Succeeded();
        Assert.Equal(2, (int)Result("out")["options"]["seed"]);
        AssertNearTheStoredResult();
    }

    [Fact]
    public void A_job_store_without_its_database_keeps_its_results_and_scans()
    {
        File.Delete(In("state/medreg.db"));
        string[] uploads = Directory.GetFiles(In("state/medreg-uploads"));
        string unclaimed = In($"state/medreg-uploads/{new string('a', 64)}");
        File.WriteAllText(unclaimed, "a scan of a job that was waiting");
        foreach (string upload in uploads.Append(unclaimed))
            File.SetLastWriteTimeUtc(upload, DateTime.UtcNow.AddDays(-2));
        var master = Medreg("master", "--state", "state", "--listen", ":0");
        Medreg("fetch", DoneJob, "-o", "done", "--master", ClusterSandbox.Url(master)).Succeeded();
        master.Signal("TERM");
        master.Succeeded();
        Assert.Equal(Bits("."), Bits("done"));
        Assert.All(uploads.Append(unclaimed), upload => Assert.True(File.Exists(upload)));
    }

    private void Register(params string[] options) =>
        Medreg(["register", "fixed.nii.gz", "moving.nii.gz", "-o", "out", "--only-transform", .. options]).Succeeded();

    private void AssertNearTheStoredResult() =>
        Assert.All((Vec3[])[new(50, 0, 0), new(0, 50, 0), new(0, 0, 50)], point =>
            Assert.InRange((Found("out").Apply(point) - Found(".").Apply(point)).Length, 0, ToleranceMm)
        );
}
