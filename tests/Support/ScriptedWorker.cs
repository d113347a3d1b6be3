using Grpc.Core;
using Grpc.Net.Client;
using MedReg.Core;
using MedReg.Protos;
using MedReg.Transport.Links;
using Wire = MedReg.Protos.Workers.V1;

namespace MedReg.Tests.Support;

/// <summary>A worker whose every message the test writes itself.</summary>
internal sealed class ScriptedWorker : IDisposable
{
    private readonly GrpcChannel channel;
    private readonly AsyncDuplexStreamingCall<Wire.WorkerMessage, Wire.MasterMessage> call;

    public ScriptedWorker(string url, params string[] sharedFolders)
    {
        channel = new MasterAddress(new(url), null).Dial();
        call = new Wire.Workers.WorkersClient(channel).Serve(deadline: DateTime.UtcNow.AddMinutes(2));
        Send(
            new()
            {
                Hello = new()
                {
                    ProtocolVersion = Protocol.Version,
                    Release = Release.Version,
                    Name = "scripted",
                    Threads = 1,
                    Memory = 1L << 40,
                    SharedFolders = { sharedFolders },
                },
            }
        );
    }

    public void Send(Wire.WorkerMessage message) => call.RequestStream.WriteAsync(message).GetAwaiter().GetResult();

    public Wire.MasterMessage Await(Func<Wire.MasterMessage, bool> isWanted)
    {
        while (call.ResponseStream.MoveNext().GetAwaiter().GetResult())
        {
            if (isWanted(call.ResponseStream.Current))
                return call.ResponseStream.Current;
        }
        throw new InvalidOperationException("The master hung up.");
    }

    public Wire.Assignment AwaitAssignment() => Await(message => message.Assign is not null).Assign;

    public void Dispose()
    {
        call.Dispose();
        channel.Dispose();
    }
}
