using System.Runtime.InteropServices;
using MedReg.Core.Boxes;
using MedReg.Core.Methods.Deformable.Refinement;

namespace MedReg.Pipelines.Running;

/// <summary>
/// The fitted blocks of one level in a work folder. Each is written atomically, so a killed job goes on from them.
/// </summary>
internal sealed class BlockStore(WorkFolder work, int level, BlockLayout layout)
{
    private const int ScoreBytes = 2 * sizeof(double);

    private readonly ChunkCache cache = new();

    /// <summary>Null unless the block has been fitted.</summary>
    public BlockScore? ScoreOf(VoxelBox core) =>
        new FileInfo(PathOf(core)) is { Exists: true } file
        && file.Length == ScoreBytes + BytesOf(core)
        && Read(core, 0, new double[2]) is [var structure, var agreement]
            ? new(core, structure, agreement)
            : null;

    public short[]? FieldOf(VoxelBox core) =>
        File.Exists(PathOf(core))
            ? cache.Get(core, BytesOf(core), _ => Read(core, ScoreBytes, new short[BytesOf(core) / sizeof(short)]))
            : null;

    public void Add(VoxelBox core, FittedBlock block) => work.Keep(outputs => outputs.Write(PathOf(core), stream =>
            {
                stream.Write(MemoryMarshal.AsBytes<double>([block.Score.Structure, block.Score.Agreement]));
                stream.Write(MemoryMarshal.AsBytes(block.Field.AsSpan()));
            }));

    private long BytesOf(VoxelBox core) => 3 * sizeof(short) * layout.KeptOf(core).LongCount;

    private string PathOf(VoxelBox core) => work.In($"level-{level}/{core.Z}/{core.Y}-{core.X}");

    private T[] Read<T>(VoxelBox core, long offset, T[] values)
        where T : struct
    {
        using var file = File.OpenHandle(PathOf(core));
        RandomAccess.Read(file, MemoryMarshal.AsBytes(values.AsSpan()), offset);
        return values;
    }
}
