using MedReg.Core.Geometry;
using MedReg.Formats.Stored;
using MedReg.Tests.Support;

namespace MedReg.Tests.EndToEnd;

/// <summary>Real organs, judged by their authors' labels and landmarks.</summary>
public class OrganTests : Sandbox
{
    [SkippableTheory]
    [InlineData("abdomen-mr/2", "abdomen-mr/1", 0.78, "ok")]
    [InlineData("prostate/16", "prostate/20", 0.82, "ok")]
    [InlineData("cardiac/070_ed", "cardiac/070_es", 0.82, "ok")]
    [InlineData("abdomen-ct-mr/t2_21", "abdomen-ct-mr/ct_whole", 0.6, "doubtful")]
    public void Organs_overlap_after_the_deformation(string first, string second, double leastDice, string verdict)
    {
        Register(Organ(first), Organ(second), "deformable");
        Medreg("apply", "out", "--image", Organ($"{second}_labels"), "-o", "labels.nii", "--interpolation", "label").Succeeded();

        double[] own = Phantoms.Values(Load(Organ($"{first}_labels"))),
            moved = Phantoms.Values(Load("labels.nii"));
        double Dice(double label) =>
            2.0 * own.Zip(moved).Count(pair => pair == (label, label)) / own.Concat(moved).Count(value => value == label);
        Assert.InRange(own.Distinct().Where(label => label > 0).Average(Dice), leastDice, 1);
        Assert.Equal(verdict, (string)Result("out")["verdict"]);
    }

    [SkippableTheory]
    [InlineData("brain-us/24_us", "brain-us/24-t1", "brain-us/24", "rigid", 2)]
    [InlineData("brain-us/24_us", "brain-us/24-flair", "brain-us/24", "rigid", 2)]
    [InlineData("liver-breathing/18_exhale", "liver-breathing/18_cyc_1_10", "liver-breathing/18_cyc_1_10", "deformable", 2)]
    public void Landmarks_meet_without_a_mask(string first, string second, string landmarks, string transform, double mostError)
    {
        var found = Register(Organ(first), Organ(second), transform).ToTransform();

        var rows = File.ReadLines(Repository.Data($"organs/{landmarks}.csv"))
            .Skip(1)
            .Select(line => Array.ConvertAll(line.Split(','), double.Parse));
        Assert.InRange(rows.Average(p => (found.Apply(new(p[0], p[1], p[2])) - new Vec3(p[3], p[4], p[5])).Length), 0, mostError);
    }

    [SkippableFact]
    public void A_fixed_PETs_blur_is_not_taken_for_a_scale()
    {
        string pet = Repository.Data("pet-mr/pet.nii.gz"),
            t1 = Repository.Data("pet-mr/t1.nii.gz");
        var rigid = Register(pet, t1, "rigid").ToPose();

        var deformed = Register(pet, t1, "deformable").ToTransform();

        var brain = Phantoms.ScanOf(Load(pet)).Foreground.Body.Points;
        Assert.InRange(brain.Average(point => (deformed.Apply(point) - rigid.Apply(point)).Length), 0, 0.5);
    }

    private static string Organ(string name) => Repository.Data($"organs/{name}.nii.gz");

    private ResultRecord Register(string first, string second, string transform)
    {
        Medreg("register", first, second, "-o", "out", "--transform", transform, "--only-transform").Succeeded();
        return ResultFile.ReadWhole(In("out/result.json"));
    }
}
