using System.Text.RegularExpressions;
using MedReg.Tests.Support;

namespace MedReg.Tests.Deploy;

/// <summary>
/// A private Docker engine that holds the product's image. It has network, mount and process namespaces of its own, so
/// its containers reach nothing outside, and its bridges, mounts and processes end with it.
/// </summary>
public sealed class DockerEngine : Sandbox
{
    public const string Image = "medreg",
        BaseImage = "medreg-base";

    // Empty folders hide the machine's own containerd and Docker settings. Standard input closes if the test process dies.
    private const string Launch = """
        mount -t tmpfs tmpfs /run && mkdir -p /etc/docker && mount -t tmpfs tmpfs /etc/docker && ip link set lo up || exit
        exec 3<&0
        "$@" & engine=$!
        (read -r _ <&3; kill $engine) &
        wait $engine
        """;

    private readonly Lazy<bool> started;
    private Child daemon;

    // A constructor cannot skip a test, so the first test starts the engine.
    public DockerEngine() =>
        started = new(() =>
        {
            StartDaemon();
            ImportBase();
            string dockerfile = $"{Repository.Root}/deploy/Dockerfile";
            Docker("build", "--build-arg", $"BASE={BaseImage}", "--tag", Image, "--file", dockerfile, Repository.Root)
                .Succeeded();
            return true;
        });

    /// <summary>What points a client at this engine and no other, as NAME=value words.</summary>
    internal string[] Settings => [$"DOCKER_HOST={Endpoint}", $"DOCKER_CONFIG={In("client")}", "DOCKER_BUILDKIT=0"];

    private string Endpoint => $"unix://{In("docker.sock")}";

    private string ControlGroup => Path.GetFileName(Folder);

    /// <summary>Skips the test where no engine can start.</summary>
    internal void Require() => _ = started.Value;

    internal Child Docker(params string[] arguments) => Start([.. Settings, Repository.Tool("docker"), .. arguments]);

    protected override void CleanUp()
    {
        if (daemon is null)
            return;
        // Only its child is ended, so that unshare exits once the whole namespace is gone.
        Start("pkill", "-KILL", "--parent", $"{daemon.Id}").Finished();
        daemon.Finished();
        Start("find", "/sys/fs/cgroup", "-depth", "-type", "d", "-path", $"*/{ControlGroup}*", "-delete").Finished();
    }

    private void StartDaemon()
    {
        string dockerd = Repository.Tool("dockerd");
        foreach (string tool in new[] { "docker", "ip", "pkill" })
            Repository.Tool(tool);
        Skip.IfNot(Environment.IsPrivilegedProcess, "needs root, to start a Docker engine");
        daemon = Start(
            $"PATH={Environment.GetEnvironmentVariable("PATH")}:/usr/sbin",
            Repository.Tool("unshare"),
            "--net",
            "--pid",
            "--mount-proc",
            "--kill-child",
            "sh",
            "-c",
            Launch,
            "sh",
            dockerd,
            "--host",
            Endpoint,
            "--data-root",
            In("data"),
            "--exec-root",
            "/run/docker",
            "--exec-opt",
            "native.cgroupdriver=cgroupfs",
            "--cgroup-parent",
            $"/{ControlGroup}",
            "--iptables=false",
            "--dns",
            "127.0.0.1"
        );
        Child.Until(
            () => daemon.HasExited || daemon.Errors.Contains("API listen on"),
            () => $"the engine hangs: {daemon.Errors}"
        );
        if (daemon.HasExited)
            throw new SkipException($"needs a Docker engine that can start: {daemon.Finished().Errors.Trim().Split('\n')[^1]}");
    }

    /// <summary>Makes a base of just the libraries that the Dockerfile asks for, so that nothing is pulled.</summary>
    private void ImportBase()
    {
        string known = Start(Repository.Tool("ldconfig"), "--print-cache").Succeeded().Output;
        string[] loadedLate =
        [
            .. Regex.Matches(known, @"/\S+/libssl\.so\.3$", RegexOptions.Multiline).Select(match => match.Value),
        ];
        string[] runtime = Directory.GetFiles(Path.GetDirectoryName(Repository.Program), "*.so");
        string linked = Start(["ldd", Repository.Program, .. runtime, .. loadedLate]).Succeeded().Output;
        var libraries = Regex.Matches(linked, @"(/\S+) \(0x").Select(match => match.Groups[1].Value).Union(loadedLate);
        Start(["tar", "--create", "--dereference", "--file", "base.tar", .. libraries]).Succeeded();
        Docker("import", "base.tar", BaseImage).Succeeded();
    }
}
