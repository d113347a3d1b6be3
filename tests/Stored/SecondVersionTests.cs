using MedReg.Formats.Files;
using MedReg.Formats.Points;
using MedReg.Formats.Stored;
using MedReg.Tests.Support;

namespace MedReg.Tests.Stored;

/// <summary>
/// Version 2 of the job store, with version 1 of the notes beside it; and of a result, with version 1 of its deformation, of a
/// series and of a template. Never regenerate these files.
/// </summary>
public class SecondVersionTests : Sandbox
{
    private const string DoneJob = "3eae25d9692a",
        QueuedJob = "7e399fa57bc9";

    [Fact]
    public void A_deformable_result_maps_points_as_it_did_and_only_with_its_own_field()
    {
        Start("cp", "-r", Path.Combine(Repository.Root, "tests/Stored/version-2/deformable"), "out").Succeeded();
        string[] apply = ["apply", "out", "--points", "out/fixed.csv", "-o", "mapped.csv"];

        Medreg(apply).Succeeded();
        var pairs = PointReader.Read(In("mapped.csv")).Points.Zip(PointReader.Read(In("out/moving.csv")).Points);
        Assert.All(pairs, pair => Assert.InRange((pair.First - pair.Second).Length, 0, 1e-6));

        byte[] field = File.ReadAllBytes(In("out/deformation.nii"));
        field[^2] ^= 1;
        File.WriteAllBytes(In("out/deformation.nii"), field);
        Medreg(apply).Refused("deformation.nii", "damaged");
        File.Delete(In("out/deformation.nii"));
        Medreg(apply).Refused("deformation.nii, is missing");
        File.WriteAllText(
            In("out/result.json"),
            File.ReadAllText(In("out/result.json")).Replace("\"file\": \"", "\"file\": \"../")
        );
        Medreg(apply).Refused("same folder");
    }

    [Fact]
    public void A_series_maps_points_as_it_did_and_a_template_names_its_subjects()
    {
        string stored = Path.Combine(Repository.Root, "tests/Stored/version-2");

        Medreg("apply", $"{stored}/series", "--volume", "1", "--points", $"{stored}/deformable/fixed.csv", "-o", "mapped.csv")
            .Succeeded();

        var pairs = PointReader.Read(In("mapped.csv")).Points.Zip(PointReader.Read($"{stored}/series/moving.csv").Points);
        Assert.All(pairs, pair => Assert.InRange((pair.First - pair.Second).Length, 0, 1e-6));
        var template = GroupRecord.Read($"{stored}/template/template.json");
        Assert.Equal(
            [("0/result.json", true), ("1/result.json", true)],
            template.Members.Select(member => (member.Result, member.Averaged.Value))
        );
        Assert.Equal(InputFile.Sha256([$"{stored}/template/template.nii.gz"]), template.Fixed.Sha256);
    }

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
