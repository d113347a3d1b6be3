using System.Buffers.Binary;
using MedReg.Core.Imaging;
using MedReg.Formats.Files;
using MedReg.Formats.Text;

namespace MedReg.Formats.Stores;

/// <summary>An array of Zarr 2 or 3. In a sharded one, a file holds several chunks and an index of them.</summary>
internal sealed class ZarrArray : ChunkedArray
{
    public const string Version2Name = ".zarray",
        Version3Name = "zarr.json";

    private const int MostChunksInShard = 1 << 22;

    private ZarrArray(string folder, StoreJson metadata, int[] chunk, ScalarType type)
        : base(folder, metadata["shape"].Sizes("shape"), chunk, type) =>
        Fill = metadata["fill_value"].Number
            ?? metadata["fill_value"].Text switch
            {
                "NaN" => double.NaN,
                "Infinity" => double.PositiveInfinity,
                "-Infinity" => double.NegativeInfinity,
                _ => 0,
            };

    public override string Format => "Zarr";

    private string Prefix { get; init; } = "";
    private char Separator { get; init; }
    private string Codec { get; init; } = ChunkCodecs.None;
    private bool IsBigEndian { get; init; }
    private bool HasChecksum { get; init; }
    private int[]? Order { get; init; }
    private Sharding? Shards { get; init; }

    public static ZarrArray OfVersion2(string folder, StoreJson metadata)
    {
        if (metadata["filters"].Items.Length > 0)
            throw new BadInputException("Zarr's filters are not supported");
        int[] chunk = metadata["chunks"].Sizes("chunk size");
        string code = metadata["dtype"].Text ?? "";
        string name = code switch
        {
            [_, 'b', '1'] => "uint8",
            [_, 'u' or 'i' or 'f', >= '1' and <= '8'] => (
                code[1] == 'u' ? "uint"
                : code[1] == 'i' ? "int"
                : "float"
            )
                + 8 * (code[2] - '0'),
            _ => code,
        };
        return new(folder, metadata, chunk, TypeNamed(name))
        {
            Separator =
                metadata["dimension_separator"].Text == "/"
                || (!metadata["dimension_separator"].Exists && Directory.Exists(Path.Combine(folder, "0")))
                    ? '/'
                    : '.',
            Codec = ChunkCodecs.Checked(metadata["compressor"]["id"].Text ?? ChunkCodecs.None),
            IsBigEndian = code[0] == '>',
            Order = metadata["order"].Text == "F" ? [.. Enumerable.Range(0, chunk.Length).Reverse()] : null,
        };
    }

    public static ZarrArray OfVersion3(string folder, StoreJson metadata)
    {
        int[] chunk = metadata["chunk_grid"]["configuration"]["chunk_shape"].Sizes("chunk_shape");
        var codecs = metadata["codecs"].Items;
        Sharding? shards = null;
        if (codecs is [var only] && NameOf(only) == "sharding_indexed" && only["configuration"] is var sharding)
        {
            int[] inner = sharding["chunk_shape"].Sizes("chunk_shape"),
                counts = [.. chunk.Zip(inner, (outer, size) => outer % size == 0 ? outer / size : 0)];
            if (
                inner.Length != chunk.Length
                || counts.Aggregate(1.0, (product, count) => product * count) is < 1 or > MostChunksInShard
            )
                throw new BadInputException(
                    $"its chunks do not divide its shards, or number more than {MostChunksInShard} in one"
                );
            shards = new(
                counts,
                sharding["index_location"].Text == "start",
                sharding["index_codecs"].Items.Any(codec => NameOf(codec) == "crc32c")
            );
            (chunk, codecs) = (inner, sharding["codecs"].Items);
        }
        StoreJson Settings(string name) => codecs.FirstOrDefault(codec => NameOf(codec) == name)["configuration"];
        int[]? order = Settings("transpose").Exists
            ? Array.ConvertAll(Settings("transpose")["order"].Numbers, axis => (int)axis)
            : null;
        string[] names = Array.ConvertAll(codecs, NameOf),
            others = [.. names.Skip(order is null ? 0 : 1).SkipLast(names is [.., "crc32c"] ? 1 : 0)];
        if (others is not (["bytes"] or ["bytes", _]) || order?.Order().SequenceEqual(Enumerable.Range(0, chunk.Length)) == false)
            throw new BadInputException(
                $"its sequence of codecs, {TextFile.Excerpt(string.Join(", ", names))}, is not supported"
            );
        bool hasOldKeys = metadata["chunk_key_encoding"]["name"].Text == "v2";
        char separator =
            (metadata["chunk_key_encoding"]["configuration"]["separator"].Text ?? (hasOldKeys ? "." : "/")) == "/" ? '/' : '.';
        return new(
            folder,
            metadata,
            chunk,
            TypeNamed(metadata["data_type"].Text == "bool" ? "uint8" : metadata["data_type"].Text)
        )
        {
            Prefix = hasOldKeys ? "" : $"c{separator}",
            Separator = separator,
            Codec = ChunkCodecs.Checked(others.ElementAtOrDefault(1) ?? ChunkCodecs.None),
            IsBigEndian = Settings("bytes")["endian"].Text == "big",
            HasChecksum = names[^1] == "crc32c",
            Order = order,
            Shards = shards,
        };
    }

    protected override string NameOf(int[] index) =>
        Prefix + string.Join(Separator, Shards is null ? index : index.Zip(Shards.Counts, (at, count) => at / count));

    protected override DecodedChunk? Decode(string path, int[] index)
    {
        if ((Shards is null ? BytesOf(path) : Shards.Read(path, index)) is not { } bytes)
            return null;
        return DecodedChunk.Of(
            Decompress(Codec, HasChecksum ? ChunkCodecs.WithoutChecksum(bytes) : bytes, Chunk, IsBigEndian),
            Chunk,
            Order
        );
    }

    private static string NameOf(StoreJson codec) => codec["name"].Or(codec).Text ?? "";

    /// <summary>
    /// The index has an offset and a length of 64 bits for each chunk. Both are all ones if the chunk is missing.
    /// </summary>
    private sealed record Sharding(int[] Counts, bool HasIndexFirst, bool HasChecksum)
    {
        public byte[]? Read(string path, int[] index)
        {
            using var file = InputFile.Open(path, bufferBytes: 0);
            byte[] Part(long offset, long length)
            {
                if (offset < 0 || length < 0 || length > Array.MaxLength || offset > file.Length - length)
                    throw new EndOfStreamException();
                var bytes = new byte[length];
                file.Position = offset;
                file.ReadExactly(bytes);
                return bytes;
            }
            int indexBytes = 16 * Counts.Aggregate((product, count) => product * count) + (HasChecksum ? 4 : 0),
                number = index.Zip(Counts).Aggregate(0, (sum, axis) => sum * axis.Second + axis.First % axis.Second);
            ArraySegment<byte> table = Part(HasIndexFirst ? 0 : file.Length - indexBytes, indexBytes);
            var entry = (HasChecksum ? ChunkCodecs.WithoutChecksum(table) : table).AsSpan(16 * number);
            var (start, size) = (
                BinaryPrimitives.ReadInt64LittleEndian(entry),
                BinaryPrimitives.ReadInt64LittleEndian(entry[8..])
            );
            return (start, size) == (-1, -1) ? null : Part(start, size);
        }
    }
}
