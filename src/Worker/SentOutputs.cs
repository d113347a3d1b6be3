using Google.Protobuf;
using MedReg.Pipelines.Attempts;
using MedReg.Protos;

namespace MedReg.Worker;

/// <summary>Sends an attempt's files to the master as they are written. Nothing touches this machine's disk.</summary>
internal sealed class SentOutputs(RemoteOwner owner, CancellationToken stopping) : AttemptOutputs
{
    protected override void Store(string name, Action<Stream> write)
    {
        void Send(ByteString data)
        {
            stopping.ThrowIfCancellationRequested();
            owner.Post(
                new()
                {
                    Output = new() { Name = name, Data = data },
                }
            );
        }
        using (var chunks = new BufferedStream(new ChunkStream(Send), Protocol.ChunkBytes))
            write(chunks);
        Send(ByteString.Empty);
    }

    private sealed class ChunkStream(Action<ByteString> send) : Stream
    {
        public override bool CanRead => false;

        public override bool CanSeek => false;

        public override bool CanWrite => true;

        public override long Length => throw new NotSupportedException();

        public override long Position
        {
            get => throw new NotSupportedException();
            set => throw new NotSupportedException();
        }

        public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

        public override void Write(ReadOnlySpan<byte> buffer)
        {
            for (int start = 0; start < buffer.Length; start += Protocol.ChunkBytes)
                send(ByteString.CopyFrom(buffer.Slice(start, Math.Min(Protocol.ChunkBytes, buffer.Length - start))));
        }

        public override void Flush() { }

        public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

        public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

        public override void SetLength(long value) => throw new NotSupportedException();
    }
}
