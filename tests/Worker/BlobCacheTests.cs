using Google.Protobuf;
using MedReg.Protos;
using MedReg.Worker;

namespace MedReg.Tests.Worker;

public class BlobCacheTests
{
    [Fact]
    public void The_least_recently_used_volume_goes_first()
    {
        var cache = new BlobCache(3 * Protocol.ChunkBytes);
        var blobs = Enumerable
            .Range(1, 3)
            .Select(i => Blob.Of([.. Enumerable.Repeat((byte)i, Protocol.ChunkBytes + 9)]))
            .ToList();
        foreach (var blob in blobs)
        {
            var assembler = new BlobAssembler();
            cache.Add(Protocol.Chunks(blob).Select(assembler.Receive).ToList()[^1]);
            Assert.Equal(blobs[0].Bytes, cache.Find(blobs[0].Sha256));
        }
        Assert.Null(cache.Find(blobs[1].Sha256));
        Assert.NotNull(cache.Find(blobs[2].Sha256));
    }

    [Fact]
    public void A_damaged_or_oversized_volume_is_refused()
    {
        var chunk = Protocol.Chunks(Blob.Of([1, 2, 3])).Single();
        chunk.Data = ByteString.CopyFrom(1, 2, 4);
        Assert.Contains("hash", Assert.Throws<ProtocolException>(() => new BlobAssembler().Receive(chunk)).Message);
        chunk.TotalLength = 1L << 40;
        Assert.Contains("limit", Assert.Throws<ProtocolException>(() => new BlobAssembler().Receive(chunk)).Message);
    }
}
