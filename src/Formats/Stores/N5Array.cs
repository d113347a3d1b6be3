using MedReg.Formats.Images;

namespace MedReg.Formats.Stores;

/// <summary>An N5 data set. It lists its axes from the fastest. Each block is big-endian, and states its own size.</summary>
internal sealed class N5Array(string folder, StoreJson attributes)
    : ChunkedArray(
        folder,
        [.. attributes["dimensions"].Sizes("dimensions").Reverse()],
        [.. attributes["blockSize"].Sizes("blockSize").Reverse()],
        TypeNamed(attributes["dataType"].Text)
    )
{
    public const string AttributesName = "attributes.json";

    private readonly string codec = attributes["compression"]["useZlib"].IsTrue
        ? "zlib"
        : ChunkCodecs.Checked(attributes["compression"]["type"].Or(attributes["compressionType"]).Text ?? ChunkCodecs.None);

    public override string Format => "N5";

    protected override string NameOf(int[] index) => string.Join('/', index.Reverse());

    protected override DecodedChunk Decode(string path, int[] index)
    {
        byte[] bytes = BytesOf(path);
        var header = new BinaryHeader(bytes, BigEndian: true);
        int[] sizes = [.. Enumerable.Range(0, Chunk.Length).Select(axis => header.Int32(4 + 4 * axis)).Reverse()];
        // Mode 1 adds the number of values.
        int mode = header.Int16(0),
            start = 4 + 4 * (Chunk.Length + mode);
        if (
            mode is not (0 or 1)
            || header.Int16(2) != Chunk.Length
            || start > bytes.Length
            || sizes.Zip(Chunk).Any(pair => pair.First < 1 || pair.First > pair.Second)
        )
            throw new InvalidDataException();
        return DecodedChunk.Of(Decompress(codec, new(bytes, start, bytes.Length - start), sizes, isBigEndian: true), sizes);
    }
}
