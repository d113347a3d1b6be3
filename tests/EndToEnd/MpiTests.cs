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

    [SkippableFact]
    public void A_library_that_does_not_match_the_launcher_is_named()
    {
        Repository.Tool("mpiexec.openmpi");
        string[] settings = ["MEDREG_MPI=openmpi", "OMPI_MCA_btl=self", "OMPI_MCA_pml=ob1", "OMPI_MCA_ess_singleton_isolated=1"];
        var run = Start([.. settings, .. Launcher("mpich"), Repository.Program, .. Job, "-o", "out", "--mpi"]).Finished();
        Assert.Contains("started 3 ranks, but Open MPI's library sees only one", run.Errors);
        Assert.False(Directory.Exists(In("out")));
    }

    [SkippableFact]
    public void Ranks_divide_the_cores_of_their_launcher()
    {
        Skip.If(Environment.ProcessorCount < 2, "needs two cores");
        // Two ranks on two cores, of however many the machine has.
        string[] ranks = [.. Launcher("mpich")[1..^1], "2"];
        var run = Start([
            "UCX_TLS=self,sm",
            Repository.Tool("taskset"),
            "--cpu-list",
            "0,1",
            .. ranks,
            Repository.Program,
            .. Job,
            "-o",
            "out",
            "--mpi",
        ]);
        Assert.Contains("rank 1 joined with 1 thread", run.Succeeded().Errors);
    }

    [Fact]
    public void Without_a_launcher_it_says_how_to_start() => Medreg([.. Job, "-o", "out", "--mpi"]).Refused("mpiexec");
}
