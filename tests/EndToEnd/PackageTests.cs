using MedReg.Tests.Support;

namespace MedReg.Tests.EndToEnd;

public class PackageTests : Sandbox
{
    private static readonly string Packages = Path.Combine(Repository.Root, "artifacts/packages");

    [SkippableFact]
    public void The_tool_and_the_archive_run_outside_the_checkout()
    {
        Skip.IfNot(Directory.Exists(Packages), "needs the packages that scripts/pack makes");
        Start("dotnet", "tool", "install", "medreg", "--tool-path", "tool", "--source", Packages).Succeeded();
        Start("tar", "xf", Directory.GetFiles(Packages, "*.tar.gz").Single()).Succeeded();
        foreach (string kind in new[] { "tool", "medreg" })
        {
            Start(
                    In($"{kind}/medreg"),
                    "register",
                    Repository.Data("ct-mr/ct.nii.gz"),
                    Repository.Data("ct-mr/t2.nii.gz"),
                    "-o",
                    $"{kind}-out",
                    "--strict"
                )
                .Succeeded();
            Assert.Contains("verdict: ok", Start(In($"{kind}/medreg"), "demo").Succeeded().Output);
        }
        Assert.Equal(Bits("tool-out"), Bits("medreg-out"));
    }

    [Fact]
    public void The_library_gives_the_programs_result()
    {
        SavePair();
        Medreg("register", "fixed.nii", "moving.nii", "-o", "out").Succeeded();
        var moving = MedicalImage.Load(In("moving.nii"));

        Registration.Run(MedicalImage.Load(In("fixed.nii")), moving).Save(In("library/result.json"));
        Registration.Load(In("library/result.json")).Apply(moving).Save(In("library.nii"));

        Assert.Equal(Bits("out"), Bits("library"));
        Assert.Equal(Phantoms.Values(Load("out/registered.nii.gz")), Phantoms.Values(Load("library.nii")));
    }

    [Fact]
    public void Help_has_examples_and_bash_completes_choices()
    {
        Assert.Contains("Examples:\n  medreg apply", Medreg("apply", "--help").Succeeded().Output);
        Assert.Equal(
            "similarity\n",
            Start(
                    $"PATH={Path.GetDirectoryName(Repository.Program)}",
                    "/bin/bash",
                    "-c",
                    """
                    source <(medreg completion bash)
                    COMP_LINE='medreg register a b --transform sim' COMP_WORDS=($COMP_LINE) COMP_CWORD=5 COMP_POINT=${#COMP_LINE}
                    _medreg; echo "${COMPREPLY[@]}"
                    """
                )
                .Succeeded()
                .Output
        );
    }
}
