using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Transforms;
using MedReg.Formats.Points;
using MedReg.Formats.Stored;
using MedReg.Tests.Core;
using MedReg.Tests.Support;

namespace MedReg.Tests.EndToEnd;

public class MatchTests : ClusterSandbox
{
    [Fact]
    public void A_worker_gives_the_same_bits_for_surfaces()
    {
        File.WriteAllText(In("a.csv"), new PointList(PartialPointTests.Scan(-1, 0.5, seed: 1), 3).ToCsv());
        File.WriteAllText(In("b.csv"), new PointList(PartialPointTests.Scan(-0.5, 1, seed: 2), 3).ToCsv());
        AssertSameOnAWorker("match", "a.csv", "b.csv", "--strict");
        Assert.Contains(ResultFile.Read(In("here/result.json")).Levels, level => level.Estimator == "surface");
    }

    [Fact]
    public void Partners_and_outliers_are_reported_and_a_worker_gives_the_same_bits()
    {
        var shape = PointTests.Curve(80, 3);
        File.WriteAllText(In("a.csv"), new PointList([.. shape, new(0, 0, 1)], 3).ToCsv());
        File.WriteAllText(
            In("b.csv"),
            new PointList([.. shape.Reverse().Append(new(0, 0.2, -1)).Select(Phantoms.FarPose.Apply)], 3).ToCsv()
        );
        AssertSameOnAWorker("match", "a.csv", "b.csv", "--strict");
        var matches = ResultFile.Read(In("here/result.json")).Matches;
        Assert.Equal([.. Enumerable.Range(0, 80).Reverse(), -1], matches.Partner);
        Assert.Equal(
            [
                [80],
                [80],
            ],
            new[] { matches.FixedOutliers, matches.MovingOutliers }
        );
        Assert.InRange(matches.Probability[0], 0.9, 1);
    }

    [Fact]
    public void Each_section_of_a_stack_is_aligned_by_its_edges()
    {
        var turned = Rotations.About(Vec3.Axis(2), 0.4) with { Shift = new(20, -10, 0) };
        Medreg(
                "match",
                Save("s0.nii", Phantoms.T1Slice),
                Save("s1.nii", HeadPhantom.Misplaced(Phantoms.T1Slice, turned)),
                Save(
                    "s2.nii",
                    HeadPhantom.Misplaced(HeadPhantom.Scan(Modality.T1, Phantoms.T2Slice.Grid, seed: 2), Phantoms.FarPoseInPlane)
                ),
                "-o",
                "stack"
            )
            .Succeeded();
        Assert.InRange(Phantoms.Error(Found("stack/0000"), turned, 2), 0, 1);
        Assert.InRange(Phantoms.Error(Found("stack/0001"), Phantoms.FarPoseInPlane, 2), 0, 2);
    }

    [Theory]
    [InlineData("1 2\n3 4", "too few")]
    [InlineData("1 1\n2 2\n3 3\n4 4", "collinear")]
    [InlineData("1 1\n2 NaN\n3 5\n4 4", "NaN")]
    [InlineData("1 1 0\n2 7 1\n3 5 2\n4 4 9", "3-D")]
    public void A_set_that_fixes_nothing_is_refused(string text, string cause)
    {
        File.WriteAllText(In("good.csv"), new PointList(PointTests.Curve(20, 2), 2).ToCsv());
        File.WriteAllText(In("bad.txt"), text);
        Medreg("match", "good.csv", "bad.txt", "-o", "out").Refused("bad.txt", cause);
    }

    [SkippableFact]
    public void PLY_and_Slicer_files_give_RAS_points()
    {
        Python("write_samples.py", Folder);
        Assert.Equal(6, Directory.GetFiles(Folder, "points.*").Length);
        Assert.All(Directory.GetFiles(Folder, "points.*"), path =>
            Assert.Equal([new Vec3(1.5, 2, 3), new(4, 5, 6)], PointReader.Read(path).Points)
        );
    }

    [SkippableFact]
    public void Two_range_scans_meet_at_their_turntable_angle()
    {
        Medreg(
                "match",
                Repository.Data("points/dragonStandRight_0.txt"),
                Repository.Data("points/dragonStandRight_24.txt"),
                "-o",
                "out",
                "--strict"
            )
            .Succeeded();
        Assert.Equal(24.1, Decomposition.Of(Found("out"), 3).Degrees, 0.5);
    }
}
