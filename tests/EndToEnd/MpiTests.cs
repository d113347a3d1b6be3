using MedReg.Tests.Support;

namespace MedReg.Tests.EndToEnd;

public class MpiTests : ClusterSandbox
{
    /// <summary>The launcher's words for three ranks that talk through shared memory or loopback only.</summary>
    internal static string[] Launcher(string flavour) =>
        flavour == "mpich"
            ? ["UCX_TLS=self,sm", Repository.Tool("mpiexec.mpich"), "-hosts", "127.0.0.1", "-iface", "lo", "-n", "3"]
            :
            [
                Repository.Tool("mpiexec.openmpi"),
                "--allow-run-as-root",
                "--oversubscribe",
                "--mca",
                "pml",
                "ob1",
                "--mca",
                "btl",
                "self,vader",
                "--mca",
                "oob_tcp_if_include",
                "lo",
                "-n",
                "3",
            ];

    [SkippableTheory]
    [InlineData("mpich")]
    [InlineData("openmpi")]
    public void Ranks_give_the_local_bits_and_get_each_volume_once(string flavour)
    {
        var run = Start([.. Launcher(flavour), Repository.Program, .. Job, "-o", "out", "--mpi", "--no-compute"]).Succeeded();
        AssertLocalBits();
        Assert.Equal(2 * 2, Count("received volume", run.Errors));
    }

    [SkippableTheory]
    [InlineData("mpich")]
    [InlineData("openmpi")]
    public void A_bad_input_on_rank_0_ends_all_ranks(string flavour)
    {
        var run = Start([.. Launcher(flavour), Repository.Program, "register", "fixed.nii", "absent.nii", "-o", "out", "--mpi"])
            .Finished();
        Assert.Equal(2, run.ExitCode);
        Assert.Equal(1, Count("absent.nii: no such file", run.Errors));
    }

    [Theory]
    [InlineData("mpich", "apt-get install mpich")]
    [InlineData("openmpi", "apt-get install openmpi-bin")]
    public void A_missing_library_names_its_package(string flavour, string advice) =>
        Assert.Contains(
            advice,
            Start([$"MEDREG_MPI={flavour}", "MEDREG_MPI_LIBRARY=libabsent.so", Repository.Program, .. Job, "-o", "out", "--mpi"])
                .Finished()
                .Errors
        );

    [Fact]
    public void Without_a_launcher_it_says_how_to_start() => Medreg([.. Job, "-o", "out", "--mpi"]).Refused("mpiexec");
}
