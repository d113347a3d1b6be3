using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Formats.Points;
using MedReg.Formats.Transforms;
using MedReg.Tests.Support;

namespace MedReg.Tests.EndToEnd;

/// <summary>However a cohort is spread out, each kind of job leaves the same files.</summary>
public class RouteTests : CohortSandbox
{
    private static readonly string[] OnWorkers = ["--listen", ":0", "--min-workers", "2", "--no-compute"];

    [SkippableFact]
    public void Local_gRPC_both_MPIs_shared_files_shards_and_the_queue_give_the_same_files()
    {
        WriteCohortOfEveryKind();
        Assert.Contains("0 failed", Batch("local").Succeeded().Output);
        Assert.Contains("stack/0001/report.html", FilesIn("local"));
        Assert.Equal(6, Count("skipped", Batch("local").Succeeded().Errors));

        Assert.Contains("received volume", OverGrpc("sent", []));
        Assert.DoesNotContain("received volume", OverGrpc("shared", ["--shared-files"]));
        string[] batch = [Repository.Program, "batch", "data/rows.csv", "--mpi", "--no-compute", "--threads", "1", "-o"];
        Assert.Contains("received volume", Start([.. MpiTests.Launcher("mpich"), .. batch, "mpich"]).Succeeded().Errors);
        var ranks = Start([.. MpiTests.Launcher("openmpi"), .. batch, "openmpi", "--shared-files"]).Succeeded();
        Assert.DoesNotContain("received volume", ranks.Errors);

        Child[] shards =
        [
            Batch("shards", "--shard", "0/2", "--threads", "1"),
            Batch("shards", "--shard", "1/2", "--threads", "1"),
        ];
        Assert.All(shards, shard => Assert.Equal(3, Count("information", shard.Succeeded().Errors)));
        Assert.False(File.Exists(In("shards/summary.csv")));
        Batch("shards", "--summarise").Succeeded();

        Directory.CreateDirectory(In("results"));
        string[] folders = ["--shared-files", "data", "--shared-files", "results"];
        StartService(folders);
        Ask(["worker", .. folders]);
        Ask("batch", "data/rows.csv", "-o", "uploaded").Succeeded();
        Ask("batch", "data/rows.csv", "-o", "results/queue", "--shared-files").Succeeded();

        Assert.All((string[])["sent", "shared", "mpich", "openmpi", "shards", "uploaded", "results/queue"], route =>
            AssertSameFiles("local", route)
        );
    }

    [Fact]
    public void A_long_job_spreads_over_an_idle_worker_with_the_same_bits()
    {
        StartService("--no-compute");
        Ask("worker", "--name", "home", "--threads", "1");
        Ask("worker", "--name", "idle", "--threads", "1");
        Service.Logged("home").Logged("idle");
        string[] job = ["data/t1.nii", "data/t2.nii", .. Thorough];
        Ask("fetch", Queue(job), "-o", "out", "--wait").Succeeded();
        Medreg(["register", .. job, "-o", "local"]).Succeeded();
        Assert.Equal(Bits("local"), Bits("out"));
        using var client = Client();
        var workers = client.List().Workers;
        Assert.All(workers, worker => Assert.True(worker.Evaluations > 0));
        Assert.Equal([0L, 1L], workers.Select(worker => worker.Jobs).Order());
    }

    [Fact]
    public void A_row_that_a_shard_failed_or_never_ran_is_so_in_the_summary()
    {
        Manifest("a,t1.nii,t2.nii,", "b,t1.nii,t2.nii,", "c,t1.nii,absent.nii,");
        Assert.Contains("1 failed", Batch("out", "--shard", "0/2").Finished().Output);
        Assert.Equal(1, Batch("out", "--summarise").Finished().ExitCode);
        string[] lines = File.ReadAllLines(In("out/summary.csv"));
        Assert.Contains(",done,", lines[1]);
        Assert.EndsWith("line 3: it has not been run", lines[2]);
        Assert.EndsWith("absent.nii: no such file", lines[3]);
        Batch("out", "--shard", "2/2").Refused("I/N");
    }

    [Fact]
    public void A_flag_of_another_kind_of_job_is_refused()
    {
        Manifest("a,t1.nii,t2.nii,--job mosaic --kappa 1", "b,t1.nii,t2.nii,--job register-2d3d");
        Batch("out", "--method", "icp").Refused("--method is no option of --job register");
        string log = Batch("out").Finished().Errors;
        Assert.Contains("--kappa is no option of --job mosaic", log);
        Assert.Contains("needs --geometry", log);
    }

    private string OverGrpc(string folder, string[] more)
    {
        var master = Batch(folder, [.. OnWorkers, .. more]);
        Child[] workers = [.. "ab".Select(name => Worker(Url(master), $"{name}", "--once", "--shared-files", "."))];
        master.Succeeded();
        return string.Concat(workers.Select(worker => worker.Succeeded().Errors));
    }

    private void WriteCohortOfEveryKind()
    {
        const string Awkward = "it's <b>&é $name0$.nii";
        Save($"data/{Awkward}", SmallT2);
        Save("data/a.nii", Phantoms.T1Slice);
        Save("data/b.nii", HeadPhantom.Misplaced(Phantoms.T1Slice, Phantoms.FarPoseInPlane));
        var shape = Core.PointTests.Curve(80, 3);
        File.WriteAllText(In("data/a.csv"), new PointList(shape, 3).ToCsv());
        File.WriteAllText(In("data/b.csv"), new PointList(Array.ConvertAll(shape, Phantoms.FarPose.Apply), 3).ToCsv());
        for (int i = 0; i < 2; i++)
            SimulatedEye.First.SaveView(In($"data/v{i}.png"), new(Affine.Translation(new(150 + 70 * i, 200, 0))), 1);
        File.WriteAllText(
            In("data/arm.json"),
            """{"formatVersion": 1, "sourceToDetector": 1000, "sourceToIsocentre": 700, "pixelSpacing": 2}"""
        );
        File.WriteAllText(In("data/start.txt"), TransformFile.MatrixText(Phantoms.FarPose));
        Manifest(
            $"pair,t1.nii,{Awkward},--initial start.txt --fixed-mask t1.nii --transform deformable --smoothness 2",
            "colour,v0.png,v1.png,--transform translation --effort quick",
            "points,a.csv,b.csv,--job match --kappa 0.5",
            "stack,a.nii,b.nii|a.nii,--job match --effort quick --edge-points 100",
            "eye,v0.png,v1.png,--job mosaic",
            "angiogram,a.nii,t1.nii,--job register-2d3d --geometry arm.json --optimizer powell"
        );
    }
}
