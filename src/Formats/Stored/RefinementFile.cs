using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MedReg.Core.Geometry;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;
using MedReg.Formats.Files;
using MedReg.Formats.Stores;
using Microsoft.Win32.SafeHandles;

namespace MedReg.Formats.Stored;

/// <summary>The chunks of the <see cref="ChunkedField"/>s of a result, in one file. docs/large.md gives its layout.</summary>
internal sealed class RefinementFile
{
    public const string Name = "refinement.bin";

    private const int MostChunks = 1 << 24,
        LargestSide = 1024;

    private static readonly byte[] Mark = "medreg refinement 1\n"u8.ToArray();

    private readonly SafeFileHandle file;
    private readonly string path;
    private readonly List<RefinedLevelRecord> levels = [];
    private readonly List<Entry[]> indices = [];
    private long end = Mark.Length;

    /// <summary>Begins a file without a name, in that folder or in the system's temporary one.</summary>
    public RefinementFile(string? folder)
        : this(Disk.Unnamed(folder), Name) => RandomAccess.Write(file, Mark, 0);

    private RefinementFile(SafeFileHandle file, string path) => (this.file, this.path) = (file, path);

    /// <summary>The fields in the order in which they are applied.</summary>
    public IEnumerable<ITransform> Fields => levels.Zip(indices, FieldOf).Reverse();

    /// <summary>Chunks are checked as they are read.</summary>
    public static RefinementFile Open(RefinementRecord record, string path) => InputFile.Reading(path, () =>
        {
            bool IsSound(RefinedLevelRecord? level) =>
                level is { Size: not null, ChunkSide: > 0 and <= LargestSide }
                && int.IsPow2(level.ChunkSide)
                && ResultFile.IsSound(new("", "", "", level.Size, level.VoxelToWorld))
                && ChunkedField.CountOf(level.ToGrid(), level.ChunkSide) <= MostChunks;
            var opened = new RefinementFile(File.OpenHandle(path), path);
            long[] counts = Array.TrueForAll(record.Levels, IsSound)
                ? [.. record.Levels.Select(level => (long)ChunkedField.CountOf(level.ToGrid(), level.ChunkSide))]
                : [long.MaxValue >> 8];
            long start = opened.end = RandomAccess.GetLength(opened.file) - counts.Sum() * Unsafe.SizeOf<Entry>();
            foreach (long count in start >= Mark.Length ? counts : [])
            {
                opened.indices.Add(new Entry[count]);
                start += RandomAccess.Read(opened.file, MemoryMarshal.AsBytes(opened.indices[^1].AsSpan()), start);
            }
            opened.levels.AddRange(record.Levels);
            return opened.indices.Count == record.Levels.Length && Fingerprints.Of(opened.Index()) == record.Sha256
                ? opened
                : throw new BadInputException("it is damaged, or belongs to another result");
        });

    /// <summary>Adds a finer field, given its chunks by number as <see cref="Pack"/> makes them.</summary>
    public ITransform Append(Grid nodes, int side, IEnumerable<byte[]?> chunks)
    {
        Entry Write(byte[]? packed)
        {
            if (packed is null)
                return default;
            RandomAccess.Write(file, packed, end);
            return new((end += packed.Length) - packed.Length, packed.Length, ChunkCodecs.Crc32C(packed));
        }
        indices.Add([.. chunks.Select(Write)]);
        levels.Add(new([nodes.Width, nodes.Height, nodes.Depth], nodes.VoxelToWorld.ToMatrix(3), side));
        return FieldOf(levels[^1], indices[^1]);
    }

    public static byte[] Pack(short[] chunk) => Blosc.Encode(MemoryMarshal.AsBytes(chunk.AsSpan()), sizeof(short));

    public RefinementRecord ToRecord() => new(Name, Fingerprints.Of(Index()), [.. levels]) { Content = this };

    public void WriteTo(Stream stream)
    {
        var buffer = new byte[1 << 20];
        for (long at = 0; at < end; at += buffer.Length)
            stream.Write(buffer, 0, RandomAccess.Read(file, buffer.AsSpan(0, (int)Math.Min(buffer.Length, end - at)), at));
        stream.Write(Index());
    }

    private byte[] Index() => MemoryMarshal.AsBytes(indices.SelectMany(index => index).ToArray().AsSpan()).ToArray();

    private ChunkedField FieldOf(RefinedLevelRecord level, Entry[] index)
    {
        short[]? Load(int number, int values)
        {
            var (offset, length, checksum) = index[number];
            if (length == 0)
                return null;
            var packed = new byte[
                offset >= 0 && length > 0 && length <= end - offset ? length : throw new InvalidDataException()
            ];
            RandomAccess.Read(file, packed, offset);
            var chunk = new short[ChunkCodecs.Crc32C(packed) == checksum ? values : throw new InvalidDataException()];
            Blosc.Decode(packed, MemoryMarshal.AsBytes(chunk.AsSpan()));
            return chunk;
        }
        return new(level.ToGrid(), level.ChunkSide, (number, values) =>
            InputFile.Reading($"{path}: its chunk {number}", () => Load(number, values))
        );
    }

    private readonly record struct Entry(long Offset, int Length, uint Checksum);
}
