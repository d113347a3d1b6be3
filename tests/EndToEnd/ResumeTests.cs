using System.Text.RegularExpressions;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Formats.Points;
using MedReg.Tests.Core;
using MedReg.Tests.Support;

namespace MedReg.Tests.EndToEnd;

/// <summary>Each job runs on a worker that stalls in mid-search, so that it is stopped at the same place every time.</summary>
public class ResumeTests : Sandbox
{
    [Fact]
    public void A_match_resumes()
    {
        var shape = PointTests.Curve(80, 3);
        File.WriteAllText(In("a.csv"), new PointList(shape, 3).ToCsv());
        File.WriteAllText(In("b.csv"), new PointList(Array.ConvertAll(shape, Phantoms.FarPose.Apply), 3).ToCsv());
        AssertResumes(["match", "a.csv", "b.csv"], stalledJob: 1, otherwise: ["--kappa", "0.5"], "result.json");
    }

    [Fact]
    public void A_stack_of_sections_resumes()
    {
        Save("a.nii", Phantoms.T1Slice);
        Save("b.nii", HeadPhantom.Misplaced(Phantoms.T1Slice, Phantoms.FarPoseInPlane));
        string[] command = ["match", "a.nii", "b.nii", "a.nii", "--effort", "quick"];
        AssertResumes(command, stalledJob: 2, otherwise: ["--edge-points", "50"], "0000/result.json", "0001/result.json");
    }

    [Fact]
    public void A_mosaic_resumes()
    {
        string[] views =
        [
            .. Enumerable
                .Range(0, 3)
                .Select(i => SimulatedEye.First.SaveView(In($"v{i}.png"), new(Affine.Translation(new(150 + 70 * i, 200, 0))), 1)),
        ];
        AssertResumes(
            ["mosaic", .. views],
            stalledJob: 2,
            otherwise: ["--channel", "red"],
            "mosaic.json",
            "view-0.json",
            "view-2.json"
        );
    }

    [Fact]
    public void A_volume_under_an_angiogram_resumes()
    {
        Save("volume.nii", Phantoms.T1);
        Save("picture.nii", Phantoms.T2Slice);
        File.WriteAllText(
            In("arm.json"),
            """{"formatVersion": 1, "sourceToDetector": 1000, "sourceToIsocentre": 700, "pixelSpacing": 2}"""
        );
        string[] command = ["register-2d3d", "picture.nii", "volume.nii", "--geometry", "arm.json", "--effort", "quick"];
        AssertResumes(command, stalledJob: 1, otherwise: ["--seed", "2"], "result.json");
    }

    private void AssertResumes(string[] command, int stalledJob, string[] otherwise, params string[] files)
    {
        // The command line, its folder and the clock are all that may differ.
        string Stable(string path) =>
            Regex.Replace(File.ReadAllText(In(path)), "\"command\": \\[[^]]*]|Seconds\": .*|\"(out|whole)/", "");
        Medreg([.. command, "-o", "whole"]).Succeeded();

        var run = Medreg([.. command, "-o", "out", "--listen", ":0", "--min-workers", "1", "--no-compute"]);
        using var worker = StallingExecutor.Stall(run, stalledJob);
        run.Signal("TERM");
        Assert.Equal(143, run.Finished().ExitCode);
        Assert.Equal([In("out/checkpoint.json")], Directory.GetFiles(In("out"), "*", SearchOption.AllDirectories));

        Medreg([.. command, "-o", "out", "--resume", .. otherwise]).Refused("other inputs or options");
        string log = Medreg([.. command, "-o", "out", "--resume"]).Succeeded().Errors;
        Assert.Matches(stalledJob > 1 ? @"resuming after round [1-9].*registration 2 of" : "resuming after round [1-9]", log);
        Assert.All(files, file => Assert.Equal(Stable($"whole/{file}"), Stable($"out/{file}")));
        Assert.False(File.Exists(In("out/checkpoint.json")));
    }
}
