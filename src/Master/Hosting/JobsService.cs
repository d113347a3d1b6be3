using Google.Protobuf;
using Grpc.Core;
using MedReg.Master.Jobs;
using Api = MedReg.Protos.Jobs.V1;

namespace MedReg.Master.Hosting;

internal sealed class JobsService(JobQueue queue) : Api.Jobs.JobsBase
{
    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(100),
        Heartbeat = TimeSpan.FromSeconds(5);

    public override async Task<Api.StoredFile> Upload(
        IAsyncStreamReader<Api.UploadChunk> requestStream,
        ServerCallContext context
    )
    {
        async IAsyncEnumerable<ReadOnlyMemory<byte>> Chunks()
        {
            long announced = 0,
                received = 0;
            await foreach (var chunk in requestStream.ReadAllAsync(context.CancellationToken))
            {
                queue.Uploads.CheckLength(announced = Math.Max(announced, chunk.TotalLength));
                received += chunk.Data.Length;
                yield return chunk.Data.Memory;
            }
            if (announced > 0 && announced != received)
                throw new BadInputException($"{received} bytes came where {announced} were announced");
        }
        try
        {
            return new() { Sha256 = await queue.Uploads.StoreAsync(Chunks(), context.CancellationToken) };
        }
        catch (Exception error) when (queue.RefusalFor(error) is { } refusal)
        {
            throw refusal;
        }
    }

    public override Task<Api.StoredFile> FindFile(Api.StoredFile request, ServerCallContext context) =>
        Answer(() =>
            queue.Uploads.Has(request.Sha256)
                ? request
                : throw new RpcException(new(StatusCode.NotFound, "the master does not have this file"))
        );

    public override Task<Api.Job> Submit(Api.JobSpec request, ServerCallContext context) => Answer(() => queue.Submit(request));

    public override Task<Api.Job> Get(Api.JobId request, ServerCallContext context) => Answer(() => queue.Get(request.Id));

    public override Task<Api.Overview> List(Api.ListRequest request, ServerCallContext context) =>
        Answer(() => queue.List(request));

    public override Task<Api.Job> Cancel(Api.JobId request, ServerCallContext context) => Answer(() => queue.Cancel(request.Id));

    public override Task<Api.Job> Retry(Api.JobId request, ServerCallContext context) => Answer(() => queue.Retry(request.Id));

    public override Task<Api.Deleted> Delete(Api.DeleteRequest request, ServerCallContext context) =>
        Answer(() => new Api.Deleted { Jobs = queue.Delete(request) });

    public override async Task Watch(Api.JobId request, IServerStreamWriter<Api.Job> responseStream, ServerCallContext context)
    {
        Api.Job? sent = null;
        for (var quiet = TimeSpan.Zero; ; quiet += Poll)
        {
            var job = queue.Get(request.Id);
            if (!job.Equals(sent) || quiet >= Heartbeat)
            {
                await responseStream.WriteAsync(sent = job, context.CancellationToken);
                quiet = TimeSpan.Zero;
            }
            if (job.Ended > 0)
                return;
            await Task.Delay(Poll, context.CancellationToken);
        }
    }

    public override async Task Fetch(
        Api.JobId request,
        IServerStreamWriter<Api.FileChunk> responseStream,
        ServerCallContext context
    )
    {
        var buffer = new byte[1 << 16];
        foreach (var (name, path) in await Answer(() => queue.FilesOf(request.Id)))
        {
            await using var file = File.OpenRead(path);
            int count;
            while ((count = await file.ReadAsync(buffer, context.CancellationToken)) > 0)
                await responseStream.WriteAsync(
                    new() { Name = name, Data = ByteString.CopyFrom(buffer, 0, count) },
                    context.CancellationToken
                );
        }
    }

    private Task<T> Answer<T>(Func<T> answer)
    {
        try
        {
            return Task.FromResult(answer());
        }
        catch (Exception error) when (queue.RefusalFor(error) is { } refusal)
        {
            throw refusal;
        }
    }
}
