using System.CommandLine;
using Grpc.Core;
using Grpc.Health.V1;
using MedReg.Cli.Options;
using MedReg.Core;
using MedReg.Transport.Links;

namespace MedReg.Cli.Commands;

internal sealed class HealthCommand : MedRegCommand
{
    private readonly MasterFlags master;

    public HealthCommand()
        : base("health", "Exit with 0 if a master answers.", "medreg health --master http://localhost:7070") =>
        master = new(this);

    public override int Run(ParseResult parsed, CancellationToken cancellation)
    {
        var address = master.Read(parsed, carriesScans: false);
        using var channel = address.Dial();
        try
        {
            var answer = new Health.HealthClient(channel).Check(
                new(),
                deadline: DateTime.UtcNow.AddSeconds(5),
                cancellationToken: cancellation
            );
            Console.WriteLine(answer.Status.ToString().ToLowerInvariant());
            return answer.Status == HealthCheckResponse.Types.ServingStatus.Serving ? ExitCode.Done : ExitCode.Failed;
        }
        catch (RpcException error)
        {
            throw new RunFailedException($"no answer from {address.Url}: {MasterAddress.Explain(error)}");
        }
    }
}
