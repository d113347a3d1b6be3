using System.CommandLine;
using Grpc.Core;
using Grpc.Health.V1;
using MedReg.Cli.Options;
using MedReg.Core;
using MedReg.Master.Hosting;
using MedReg.Transport.Links;

namespace MedReg.Cli.Commands;

internal sealed class HealthCommand : MedRegCommand
{
    private readonly MasterFlags master;

    public HealthCommand()
        : base(
            "health",
            "Exit with 0 if a master answers, and its queue is not paused.",
            "medreg health --master http://localhost:7070"
        ) => master = new(this);

    public override int Run(ParseResult parsed, CancellationToken cancellation)
    {
        var address = master.Read(parsed, carriesScans: false);
        using var channel = address.Dial();
        try
        {
            using var call = new Health.HealthClient(channel).CheckAsync(
                new(),
                deadline: DateTime.UtcNow.AddSeconds(5),
                cancellationToken: cancellation
            );
            var answer = call.ResponseAsync.GetAwaiter().GetResult();
            string? paused = call.GetTrailers().GetValue(HealthService.PausedTrailer);
            Console.WriteLine(paused is null ? answer.Status.ToString().ToLowerInvariant() : $"paused: {Logs.OneLine(paused)}");
            return answer.Status == HealthCheckResponse.Types.ServingStatus.Serving ? ExitCode.Done : ExitCode.Failed;
        }
        catch (RpcException error)
        {
            throw new RunFailedException($"no answer from {address.Url}: {MasterAddress.Explain(error)}");
        }
    }
}
