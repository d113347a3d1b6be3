using System.Text.RegularExpressions;
using MedReg.Core.Evaluation;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Kernels;
using MedReg.Formats.Points;
using MedReg.Tests.Core;
using MedReg.Tests.Support;
using MedReg.Transport.Links;
using MedReg.Worker;

namespace MedReg.Tests.EndToEnd;

/// <summary>Each job runs on a worker that stalls in mid-search, so that it is stopped at the same place every time.</summary>
public class ResumeTests : Sandbox
{
    [Fact]
    public Task A_match_resumes()
    {
        var shape = PointTests.Curve(80, 3);
        File.WriteAllText(In("a.csv"), new PointList(shape, 3).ToCsv());
        File.WriteAllText(In("b.csv"), new PointList(Array.ConvertAll(shape, Phantoms.FarPose.Apply), 3).ToCsv());
        return AssertResumes(["match", "a.csv", "b.csv"], stalledJob: 1, otherwise: ["--kappa", "0.5"], "result.json");
    }

    [Fact]
    public Task A_stack_of_sections_resumes()
    {
        Save("a.nii", Phantoms.T1Slice);
        Save("b.nii", HeadPhantom.Misplaced(Phantoms.T1Slice, Phantoms.FarPoseInPlane));
        string[] command = ["match", "a.nii", "b.nii", "a.nii", "--effort", "quick"];
        return AssertResumes(command, stalledJob: 2, otherwise: ["--edge-points", "50"], "0000/result.json", "0001/result.json");
    }

    [Fact]
    public Task A_mosaic_resumes()
    {
        string[] views =
        [
            .. Enumerable
                .Range(0, 3)
                .Select(i => SimulatedEye.First.SaveView(In($"v{i}.png"), new(Affine.Translation(new(150 + 70 * i, 200, 0))), 1)),
        ];
        return AssertResumes(
            ["mosaic", .. views],
            stalledJob: 2,
            otherwise: ["--channel", "red"],
            "mosaic.json",
            "view-0.json",
            "view-2.json"
        );
    }

    [Fact]
    public Task A_volume_under_an_angiogram_resumes()
    {
        Save("volume.nii", Phantoms.T1);
        Save("picture.nii", Phantoms.T2Slice);
        File.WriteAllText(
            In("arm.json"),
            """{"formatVersion": 1, "sourceToDetector": 1000, "sourceToIsocentre": 700, "pixelSpacing": 2}"""
        );
        string[] command = ["register-2d3d", "picture.nii", "volume.nii", "--geometry", "arm.json", "--effort", "quick"];
        return AssertResumes(command, stalledJob: 1, otherwise: ["--seed", "2"], "result.json");
    }

    private async Task AssertResumes(string[] command, int stalledJob, string[] otherwise, params string[] files)
    {
        // The command line, its folder and the clock are all that may differ.
        string Stable(string path) =>
            Regex.Replace(File.ReadAllText(In(path)), "\"command\": \\[[^]]*]|Seconds\": .*|\"(out|whole)/", "");
        Medreg([.. command, "-o", "whole"]).Succeeded();

        var run = Medreg([.. command, "-o", "out", "--listen", ":0", "--min-workers", "1", "--no-compute"]);
        using var threads = new WorkExecutor(new(1), KernelCatalog.Fastest());
        var executor = new StallingExecutor(threads, stalledJob);
        var address = new MasterAddress(new(ClusterSandbox.Url(run)), token: null);
        using var stop = new CancellationTokenSource();
        var serving = new GrpcWorker(address, WorkerResources.Of(threads) with { Executor = executor }, Serilog.Core.Logger.None)
        {
            Name = "w",
        }.RunAsync(stop.Token);
        Child.Until(() => executor.Stalled || run.HasExited, () => run.Errors);
        run.Signal("TERM");
        Assert.Equal(143, run.Finished().ExitCode);
        await stop.CancelAsync();
        await Task.WhenAny(serving);
        Assert.Equal([In("out/checkpoint.json")], Directory.GetFiles(In("out"), "*", SearchOption.AllDirectories));

        Medreg([.. command, "-o", "out", "--resume", .. otherwise]).Refused("other inputs or options");
        string log = Medreg([.. command, "-o", "out", "--resume"]).Succeeded().Errors;
        Assert.Matches(stalledJob > 1 ? @"resuming after round [1-9].*registration 2 of" : "resuming after round [1-9]", log);
        Assert.All(files, file => Assert.Equal(Stable($"whole/{file}"), Stable($"out/{file}")));
        Assert.False(File.Exists(In("out/checkpoint.json")));
    }

    /// <summary>Never answers one job's work at its last level.</summary>
    private sealed class StallingExecutor(IWorkExecutor inner, int stalledJob) : IWorkExecutor
    {
        private int lastLevel;

        public bool Stalled { get; private set; }

        public int Threads => inner.Threads;

        public void Open(int job, Problem problem)
        {
            lastLevel = problem.AllLevels.Count - 1;
            inner.Open(job, problem);
        }

        public void Post(int job, Work[] work, Action<Outcome[]> done, Action<Exception> failed)
        {
            if (job == stalledJob && work[0].Level == lastLevel)
                Stalled = true;
            else
                inner.Post(job, work, done, failed);
        }

        public void Close(int job) => inner.Close(job);
    }
}
