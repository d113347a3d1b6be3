using MedReg.Tests.Support;

namespace MedReg.Tests.EndToEnd;

/// <summary>No folder mixes the files of two runs, or shows an earlier result as this one's.</summary>
public class StaleOutputTests : CohortSandbox
{
    private static readonly string[] OnlyTransform = ["result.json", "transform.tfm"];

    [Fact]
    public void A_rerun_removes_what_it_does_not_replace_but_no_input_and_no_file_of_the_users()
    {
        Register("data/t2.nii");
        File.WriteAllText(In("out/fixed-points.csv"), "mine");
        Register("data/t2.nii", "--only-transform");
        Assert.Equal(["fixed-points.csv", .. OnlyTransform], FilesIn("out"));
        Register("data/t2.nii");
        Assert.Contains("no part of this result", Register("out/registered.nii.gz", "--only-transform").Errors);
        Register("data/t2.nii", "--only-transform");
        Assert.Equal(["fixed-points.csv", "registered.nii.gz", .. OnlyTransform], FilesIn("out"));
    }

    [Fact]
    public void A_shorter_stack_or_another_kind_of_job_leaves_no_earlier_section()
    {
        string[] match =
        [
            "match",
            Save("a.nii", Phantoms.T1Slice),
            "-o",
            "out",
            "--local",
            "--edge-points",
            "50",
            "a.nii",
            "a.nii",
        ];
        Medreg([.. match, "a.nii"]).Succeeded();
        Medreg(match).Succeeded();
        Assert.Equal(["0000", "0001"], Directory.GetFileSystemEntries(In("out")).Select(Path.GetFileName).Order());
        Register("data/t2.nii", "--only-transform");
        Assert.Equal(OnlyTransform, Directory.GetFileSystemEntries(In("out")).Select(Path.GetFileName).Order());
    }

    [Fact]
    public void Files_of_a_run_that_died_while_publishing_are_removed_by_the_next()
    {
        Register("data/t2.nii");
        File.Delete(In("out/result.json"));
        File.WriteAllLines(In("out/.medreg-exchange"), ["version 1", "registered.nii.gz", "report.html", "../data/t1.nii"]);
        Register("data/t2.nii", "--only-transform");
        Assert.Equal(OnlyTransform, FilesIn("out"));
        Assert.True(File.Exists(In("data/t1.nii")));
    }

    [Fact]
    public void A_cohorts_row_is_redone_until_all_its_files_are_of_this_scan()
    {
        Manifest("a,t1.nii,t2.nii,");
        Batch("out").Succeeded();
        Save("data/t2.nii", SmallT1);
        Batch("out", "--only-transform").Succeeded();
        Assert.Equal(OnlyTransform, FilesIn("out/a"));
        Batch("out").Succeeded();
        File.Delete(In("out/a/registered.nii.gz"));
        Batch("out").Succeeded();
        Batch("clean").Succeeded();
        AssertSameFiles("clean", "out");
    }

    [Fact]
    public void A_failed_rows_earlier_result_is_moved_aside_and_not_lost()
    {
        Manifest("a,t1.nii,t2.nii,");
        Batch("out").Succeeded();
        string bits = Bits("out/a");
        File.Move(In("data/t2.nii"), In("t2.nii"));
        Batch("out").Finished();
        Assert.False(Directory.Exists(In("out/a")));
        Assert.Equal(bits, Bits("out/.failed/a/earlier"));
        Assert.Contains("earlier result was moved", File.ReadAllText(In("out/summary.csv")));
        File.Move(In("t2.nii"), In("data/t2.nii"));
        Batch("out").Succeeded();
        Assert.False(Directory.Exists(In("out/.failed")));
    }

    [Fact]
    public void A_fetch_replaces_the_whole_earlier_result()
    {
        Register("data/t1.nii");
        StartService();
        Ask("fetch", Queue("data/t1.nii", "data/t2.nii", "--only-transform"), "-o", "out", "--wait").Succeeded();
        Assert.Equal(OnlyTransform, FilesIn("out"));
    }

    private Child Register(string moving, params string[] more) =>
        Medreg(["register", "data/t1.nii", moving, "-o", "out", .. more]).Succeeded();
}
