using Grpc.Core;
using MedReg.Master.Dispatch;

namespace MedReg.Master.Hosting;

internal sealed class WorkersService(WorkerHub hub) : Wire.Workers.WorkersBase
{
    public override Task Serve(
        IAsyncStreamReader<Wire.WorkerMessage> requestStream,
        IServerStreamWriter<Wire.MasterMessage> responseStream,
        ServerCallContext context
    ) =>
        hub.ServeAsync(
            new GrpcLink<Wire.MasterMessage, Wire.WorkerMessage>(responseStream, requestStream),
            Protocol.Silence,
            context.CancellationToken
        );
}
