using DotNet.Testcontainers.Builders;
using DotNet.Testcontainers.Configurations;
using DotNet.Testcontainers.Containers;
using DotNet.Testcontainers.Images;
using DotNet.Testcontainers.Networks;
using MedReg.Tests.Support;

namespace MedReg.Tests.Deploy;

public class ContainerTests(DockerEngine engine) : ClusterSandbox, IClassFixture<DockerEngine>
{
    private const string Token = "only-for-this-test",
        ImageUser = "10001:10001";

    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    [SkippableFact]
    public void The_image_does_not_run_as_root()
    {
        engine.Require();
        Assert.Equal(
            ImageUser,
            engine.Docker("inspect", "--format", "{{.Config.User}}", DockerEngine.Image).Succeeded().Output.Trim()
        );
    }

    [SkippableFact]
    public void Compose_has_no_default_secret()
    {
        var refused = Compose([], "config").Finished();
        Assert.NotEqual(0, refused.ExitCode);
        Assert.Contains("MEDREG_TOKEN", refused.Errors);
    }

    [SkippableFact]
    public void Compose_with_two_workers_gives_the_local_bits()
    {
        engine.Require();
        ShareFolder();
        string[] settings = [$"MEDREG_TOKEN={Token}"];
        string Client(params string[] arguments) =>
            Compose(settings, ["run", "--rm", "-T", "client", .. arguments, "--master", "http://master:7070"])
                .Succeeded()
                .Output.Trim();
        Compose(settings, "build", "--build-arg", $"BASE={DockerEngine.BaseImage}").Succeeded();
        Compose(settings, "up", "--detach", "--scale", "worker=2").Succeeded();
        Child.Until(
            () => engine.Docker("ps", "--quiet", "--filter", "health=healthy").Succeeded().Output.Count(c => c == '\n') == 3,
            () => $"never healthy: {Compose(settings, "logs").Finished().Output}"
        );
        Child.Until(
            () => Count("joined with", Compose(settings, "logs", "master").Succeeded().Output) == 2,
            () => "two workers never joined"
        );

        string id = Client(["submit", .. Job[1..]]);
        Client("fetch", id, "-o", "out", "--wait");
        AssertLocalBits();
        Assert.Contains("received volume", Compose(settings, "logs", "worker").Succeeded().Output);

        // The state outlives the container.
        Compose(settings, "up", "--detach", "--force-recreate", "--no-deps", "master").Succeeded();
        Assert.Contains("done", Client("status", id));
        Compose(settings, "down", "--volumes", "--timeout", "1").Succeeded();
    }

    [SkippableFact]
    public async Task A_worker_container_killed_mid_job_changes_no_bit()
    {
        engine.Require();
        ShareFolder();
        string version = engine.Docker("version", "--format", "{{.Server.APIVersion}}").Succeeded().Output.Trim();
        // Testcontainers reads these once, and would otherwise look for the machine's own engine and pull its reaper.
        foreach (var setting in engine.Settings.Append($"DOCKER_API_VERSION={version}").Select(word => word.Split('=', 2)))
            Environment.SetEnvironmentVariable(setting[0], setting[1]);
        TestcontainersSettings.ResourceReaperEnabled = false;
        using var deadline = new CancellationTokenSource(Patience);

        await using var network = new NetworkBuilder().Build();
        string[] work = ["worker", "--master", "http://master:7070", "--threads", "1"];
        await using var master = Container(
                network,
                [.. Job, .. Thorough, "-o", "out", "--listen", "0.0.0.0:7070", "--min-workers", "1", "--no-compute"]
            )
            .WithNetworkAliases("master")
            .WithBindMount(Folder, "/data")
            .Build();
        await using var victim = Container(network, [.. work, "--name", "victim", "--kernel", "scalar"])
            .WithCreateParameterModifier(container => container.StopSignal = "SIGKILL")
            .Build();
        await using var heir = Container(network, [.. work, "--name", "heir"]).Build();

        // A start is confirmed up to a second late, in which a fast machine could finish the job.
        await victim.StartAsync(deadline.Token);
        var starting = master.StartAsync(deadline.Token);
        await Logged(victim, "received volume", times: 2, deadline.Token);
        await victim.StopAsync(deadline.Token);
        Assert.Equal(128 + 9, await victim.GetExitCodeAsync(deadline.Token));
        await starting;
        await Logged(master, "no worker is left", times: 1, deadline.Token);

        await heir.StartAsync(deadline.Token);
        Assert.Equal(0, await master.GetExitCodeAsync(deadline.Token));
        await Logged(master, "worker victim left", times: 1, deadline.Token);
        AssertLocalBits("out", Thorough);
    }

    private static ContainerBuilder Container(INetwork network, string[] command) =>
        new ContainerBuilder(DockerEngine.Image)
            .WithImagePullPolicy(PullPolicy.Never)
            .WithNetwork(network)
            .WithEnvironment("MEDREG_TOKEN", Token)
            .WithCommand(command);

    private static async Task Logged(IContainer container, string phrase, int times, CancellationToken deadline)
    {
        while ((await container.GetLogsAsync(ct: CancellationToken.None)).Stderr is var log && Count(phrase, log) < times)
        {
            Assert.False(deadline.IsCancellationRequested, $"never logged '{phrase}': {log}");
            await Task.Delay(20, CancellationToken.None);
        }
    }

    private void ShareFolder() => Start("chown", "--recursive", ImageUser, Folder).Succeeded();

    private Child Compose(string[] settings, params string[] arguments) =>
        Start([
            .. engine.Settings,
            $"MEDREG_FOLDER={Folder}",
            .. settings,
            Repository.Tool("docker-compose"),
            "--file",
            $"{Repository.Root}/deploy/docker-compose.yml",
            .. arguments,
        ]);
}
