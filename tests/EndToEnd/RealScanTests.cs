using System.Text.Json.Nodes;
using MedReg.Core.Imaging;
using MedReg.Tests.Support;

namespace MedReg.Tests.EndToEnd;

public class RealScanTests : Sandbox
{
    [SkippableTheory]
    [InlineData("brainweb", 0.15)]
    [InlineData("head", 1)]
    [InlineData("ct-mr", 3)]
    [InlineData("pet-mr", 6)]
    public void A_real_pair_is_aligned_from_a_far_pose(string name, double tolerance)
    {
        var pair = JsonNode.Parse(File.ReadAllText(Repository.Data("cases.json")))["rigid"][name];
        string fixedPath = Repository.Data((string)pair["fixed"]);
        Save("moving.nii", HeadPhantom.Misplaced(Load(Repository.Data((string)pair["moving"])), Phantoms.FarPose));

        Medreg("register", fixedPath, "moving.nii", "-o", "out", "--only-transform", "--strict").Succeeded();

        var head = Phantoms.ScanOf(Load(fixedPath)).Foreground.Body.Extent;
        Assert.InRange(head.Distance(Found("out"), Phantoms.FarPose * Matrix(pair["reference"])), 0, tolerance);
    }

    [SkippableTheory]
    [InlineData("head/t1.nii.gz", "formats/cmtk-phantom/phantom_ax.nii.gz")]
    [InlineData("ct-mr/ct.nii.gz", "pet-mr/pet.nii.gz")]
    [InlineData("oasis/1000_t1.nii.gz", "head/mra.nii.gz")]
    public void Unrelated_scans_are_doubtful(string first, string second) =>
        Assert.Equal(
            3,
            Medreg("register", Repository.Data(first), Repository.Data(second), "-o", "out", "--only-transform", "--strict")
                .Finished()
                .ExitCode
        );
}
