using MedReg.Core.Boxes;
using MedReg.Core.Imaging;
using MedReg.Formats.Files;
using MedReg.Formats.Images;

namespace MedReg.Formats.Stores;

/// <summary>A chunk's values, with its size and the step between neighbours along each axis of the array.</summary>
internal sealed record DecodedChunk(Voxels Values, int[] Sizes, int[] Strides)
{
    /// <param name="values">The values.</param>
    /// <param name="sizes">The size along each axis.</param>
    /// <param name="order">The axes from the slowest to the fastest; null for their own order.</param>
    public static DecodedChunk Of(Voxels values, int[] sizes, int[]? order = null)
    {
        int[] strides = new int[sizes.Length];
        int stride = 1;
        foreach (int axis in (order ?? Enumerable.Range(0, sizes.Length)).Reverse())
            (strides[axis], stride) = (stride, stride * sizes[axis]);
        return new(values, sizes, strides);
    }
}

/// <summary>An array of Zarr or N5. Its axes are listed from the slowest, as Zarr lists them.</summary>
internal abstract class ChunkedArray
{
    private const int MaxAxes = 8,
        MaxChunkBytes = 1 << 30;

    protected ChunkedArray(string folder, int[] shape, int[] chunk, ScalarType type)
    {
        if (shape.Length is < 2 or > MaxAxes || chunk.Length != shape.Length)
            throw new BadInputException($"an image needs 2 to {MaxAxes} axes, and a chunk size for each");
        if (chunk.Aggregate((double)type.Bytes(), (bytes, size) => bytes * size) > MaxChunkBytes)
            throw new BadInputException($"its chunks are larger than the limit of {MaxChunkBytes >> 20} MB");
        (Folder, Shape, Chunk, Type) = (folder, shape, chunk, type);
    }

    public abstract string Format { get; }

    public string Folder { get; }

    public int[] Shape { get; }

    public int[] Chunk { get; }

    public ScalarType Type { get; }

    /// <summary>The value of a chunk that has no file.</summary>
    protected double Fill { get; init; }

    /// <summary>Reads the part of a chunk that belongs to one volume.</summary>
    /// <param name="box">The chunk along x, y and z.</param>
    /// <param name="axes">The array's axes that are x, y and, in a volume, z.</param>
    /// <param name="volume">The volume's index along each other axis.</param>
    public Voxels Read(VoxelBox box, int[] axes, int[] volume)
    {
        int[] first = [.. volume];
        foreach (var (axis, start) in axes.Zip([box.X, box.Y, box.Z]))
            first[axis] = start;
        int[] index = [.. first.Zip(Chunk, (at, size) => at / size)];
        string name = NameOf(index);
        var chunk = InputFile.Reading($"its chunk {name}", () =>
            File.Exists(Path.Combine(Folder, name)) ? Decode(Path.Combine(Folder, name), index) : null
        );
        int Size(int k) => k < axes.Length ? chunk!.Sizes[axes[k]] : 1;
        int Stride(int k) => k < axes.Length ? chunk!.Strides[axes[k]] : box.Count;
        bool isThere =
            chunk is not null && Enumerable.Range(0, first.Length).All(axis => first[axis] % Chunk[axis] < chunk.Sizes[axis]);
        if (
            isThere
            && chunk!.Values.Count == box.Count
            && (Stride(0), Stride(1), Stride(2), Size(2)) == (1, box.Width, box.Width * box.Height, box.Depth)
        )
            return chunk.Values;
        var voxels = Voxels.Allocate(Type, box.Count);
        double[] filled = [.. Enumerable.Repeat(Fill, box.Width)];
        for (int start = 0; start < voxels.Count && Fill != 0; start += box.Width)
            voxels.Write(start, filled);
        int origin = isThere
            ? Enumerable.Range(0, first.Length).Sum(axis => first[axis] % Chunk[axis] * chunk!.Strides[axis])
            : 0;
        for (int row = 0; isThere && row < Size(1) * Size(2); row++)
        {
            var (z, y) = Math.DivRem(row, Size(1));
            int run = Stride(0) == 1 ? Size(0) : 1;
            for (int x = 0; x < Size(0); x += run)
                chunk!
                    .Values.Bytes(origin + x * Stride(0) + y * Stride(1) + z * Stride(2), run)
                    .CopyTo(voxels.Bytes(x + box.Width * (y + box.Height * z), run));
        }
        return voxels;
    }

    protected static ScalarType TypeNamed(string? name) =>
        Enum.GetValues<ScalarType>().Where(type => new StoredType(type).Name == name).ToArray() is [var known]
            ? known
            : throw new BadInputException($"its data type '{Text.TextFile.Excerpt(name ?? "")}' is not supported");

    protected static byte[] BytesOf(string path) => Text.TextFile.Bytes(path, MaxChunkBytes + (MaxChunkBytes >> 4));

    protected Voxels Decompress(string codec, ArraySegment<byte> packed, int[] sizes, bool isBigEndian)
    {
        // Zstandard has the highest ratio, on a blank chunk; bzip2 is exempt.
        const long MostCompression = 50_000;
        int count = sizes.Aggregate((product, size) => product * size);
        if (codec is not ("bzip2" or "bz2") && count > MostCompression * packed.Count)
            throw new InvalidDataException();
        var values = Voxels.Allocate(Type, count);
        ChunkCodecs.Decode(codec, packed, values.Bytes(0, count));
        if (isBigEndian)
            RawVoxels.Swap(values.Bytes(0, count), Type.Bytes());
        return values;
    }

    /// <summary>The file of the chunk with these indices, relative to <see cref="Folder"/>.</summary>
    protected abstract string NameOf(int[] index);

    /// <summary>Null if the file does not hold the chunk.</summary>
    protected abstract DecodedChunk? Decode(string path, int[] index);
}
