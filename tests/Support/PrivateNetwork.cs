namespace MedReg.Tests.Support;

/// <summary>Two network namespaces with a wire between them.</summary>
internal sealed class PrivateNetwork : IDisposable
{
    public const string HubAddress = "10.77.0.1";

    private readonly string ip = Repository.Tool("ip");
    private readonly string hub = $"medreg-hub-{Guid.NewGuid():N}";
    private readonly string far = $"medreg-far-{Guid.NewGuid():N}";

    public PrivateNetwork()
    {
        Skip.If(Ip($"netns add {hub}") != 0, "needs the right to make network namespaces");
        Must($"netns add {far}");
        Must($"-n {hub} link add wire type veth peer name wire netns {far}");
        foreach (var (space, address) in new[] { (hub, HubAddress), (far, "10.77.0.2") })
        {
            Must($"-n {space} address add {address}/24 dev wire");
            Must($"-n {space} link set wire up");
            Must($"-n {space} link set lo up");
        }
    }

    /// <summary>The words that run a program at the hub, or at the far end.</summary>
    public string[] AtHub => ["nsenter", $"--net=/run/netns/{hub}"];

    public string[] Far => ["nsenter", $"--net=/run/netns/{far}"];

    public void SetWire(bool up) => Must($"-n {far} link set wire {(up ? "up" : "down")}");

    public void Dispose()
    {
        Ip($"netns delete {hub}");
        Ip($"netns delete {far}");
    }

    private void Must(string command) => Assert.Equal(0, Ip(command));

    private int Ip(string command)
    {
        using var child = new Child("/", [ip, .. command.Split(' ')]);
        return child.Finished().ExitCode;
    }
}
