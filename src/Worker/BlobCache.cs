using Google.Protobuf;
using MedReg.Core.Geometry;
using MedReg.Protos;
using Wire = MedReg.Protos.Workers.V1;

namespace MedReg.Worker;

/// <summary>
/// Volumes by content hash, within a limit of bytes; the least recently used go first. It outlives connections, so a
/// worker that reconnects fetches nothing twice.
/// </summary>
internal sealed class BlobCache(long capacity)
{
    private readonly OrderedDictionary<ByteString, byte[]> blobs = [];
    private readonly Dictionary<ByteString, (byte[] Bytes, int Filled)> arriving = [];

    public byte[]? Find(ByteString sha256)
    {
        if (blobs.Remove(sha256, out var bytes))
            blobs.Add(sha256, bytes);
        return bytes;
    }

    /// <summary>Returns the blob once its last chunk has come and its hash is right.</summary>
    public Blob? Receive(Wire.Chunk chunk)
    {
        if (chunk.TotalLength is <= 0 or > Grid.MaxVoxels)
            throw new ProtocolException($"a volume of {chunk.TotalLength} bytes is beyond the limit");
        var (bytes, filled) = arriving.Remove(chunk.Sha256, out var begun) ? begun : (new byte[chunk.TotalLength], 0);
        if (chunk.Data.Length > bytes.Length - filled)
            throw new ProtocolException("a volume is longer than announced");
        chunk.Data.CopyTo(bytes, filled);
        if (filled + chunk.Data.Length < bytes.Length)
        {
            arriving[chunk.Sha256] = (bytes, filled + chunk.Data.Length);
            return null;
        }
        var blob = Blob.Of(bytes);
        if (blob.Sha256 != chunk.Sha256)
            throw new ProtocolException("a volume does not match its hash");
        blobs[blob.Sha256] = bytes;
        // Open jobs hold their own references, so evicting never harms them.
        for (long total = blobs.Values.Sum(kept => (long)kept.Length); total > capacity; blobs.RemoveAt(0))
            total -= blobs.GetAt(0).Value.Length;
        return blob;
    }

    public void DropUnfinished() => arriving.Clear();
}
