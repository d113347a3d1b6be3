using Grpc.Core;
using MedReg.Master.Dispatch;
using MedReg.Protos;
using MedReg.Transport.Links;
using Wire = MedReg.Protos.Workers.V1;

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
