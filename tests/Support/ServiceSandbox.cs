using MedReg.Core.Optimisation;
using MedReg.Master.Client;
using MedReg.Pipelines.Requests;
using MedReg.Transport.Links;

namespace MedReg.Tests.Support;

/// <summary>A sandbox with a `medreg master` that needs a token.</summary>
public abstract class ServiceSandbox : ClusterSandbox
{
    protected const string Token = "the-test-token";

    internal Child Service { get; private set; }

    protected string Address { get; private set; }

    internal Child StartService(params string[] more) => StartService([], more);

    /// <summary>A restart takes the same port.</summary>
    internal Child StartService(string[] launcher, string[] more)
    {
        Service = Start([
            $"MEDREG_TOKEN={Token}",
            .. launcher,
            Repository.Program,
            "master",
            "--state",
            "state",
            "--listen",
            Address is null ? ":0" : new Uri(Address).Authority,
            .. more,
        ]);
        Address = Url(Service);
        return Service;
    }

    internal Child Ask(params string[] arguments) =>
        Start([$"MEDREG_TOKEN={Token}", Repository.Program, .. arguments, "--master", Address]);

    /// <summary>Returns the job's id.</summary>
    internal string Queue(params string[] job) => Ask(["submit", .. job]).Succeeded().Output.TrimEnd('\n');

    internal string Submit(params string[] more) => Queue([.. Job[1..], .. more]);

    internal JobClient Client() => new(new MasterAddress(new(Address), Token), default);

    internal RegisterRequest Request(long seed) =>
        new(In("fixed.nii"), In("moving.nii"))
        {
            Options = new() { Seed = seed, Effort = Effort.Quick },
            OnlyTransform = true,
        };
}
