using MedReg.Core.Boxes;
using MedReg.Core.Evaluation;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Kernels;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;

namespace MedReg.Core.Methods.Deformable.Refinement;

/// <param name="Field">On the nodes that the block keeps, as a <see cref="ChunkedField"/> stores it.</param>
/// <param name="Score">How well the images agree under that field.</param>
internal sealed record FittedBlock(short[] Field, BlockScore Score);

/// <summary>One level of an image's pyramid, with the window in which it is quantised.</summary>
internal sealed record WindowedLevel(BoxSource Source, IntensityWindow Window)
{
    /// <summary>Fine structures exceed the overview's window, so it is widened to that of a sample.</summary>
    public static WindowedLevel Of(BoxSource source, IntensityWindow overview)
    {
        var sample = source.Sample();
        var (least, greatest) = sample.Range();
        var own = least < greatest ? IntensityWindow.Of(sample) : overview;
        return new(source, new(Math.Min(own.Low, overview.Low), Math.Max(own.High, overview.High)));
    }
}

/// <summary>
/// Fits the blocks of one level. The moving image is resampled through the transform so far, and the descent finds the small
/// field that remains, which is applied before that transform. A block depends on nothing else, so any thread or machine can fit
/// it.
/// </summary>
internal sealed class BlockFitter(
    WindowedLevel fixedLevel,
    WindowedLevel movingLevel,
    ITransform transform,
    TissueMap tissue,
    Elasticity elasticity
)
{
    /// <summary>The memory that a block needs while it is fitted.</summary>
    public const long Bytes = 160 << 20;

    /// <summary>The coarser level leaves errors of a voxel or two, which need fewer steps than a whole field.</summary>
    private const int Iterations = 15;

    private readonly ResampledSource warped = new(
        movingLevel.Source,
        fixedLevel.Source.Grid,
        transform,
        Interpolation.Linear,
        double.NaN,
        new(ScalarType.Float32)
    );

    public BlockLayout Layout { get; } = new(fixedLevel.Source.Grid);

    /// <summary>A block without any tissue in it or in its halo is not fitted.</summary>
    public bool HasTissue(VoxelBox core) => tissue.Touches(Layout.VoxelsOf(core).On(fixedLevel.Source.Grid));

    public FittedBlock Fit(VoxelBox core, IKernel kernel, CancellationToken cancellation)
    {
        using var pool = new ComputePool(1);
        var box = Layout.VoxelsOf(core);
        Scan fixedScan = Scan.From(fixedLevel.Source.Read(box), fixedLevel.Window, out _),
            movingScan = Scan.From(warped.Read(box), movingLevel.Window, out _);
        var level = new FieldLevel(
            fixedScan.Grid,
            fixedScan,
            movingScan,
            Affine.Identity,
            new LocalCompute(pool, kernel),
            cancellation
        );
        var cells = level.Lattice.Cells;
        level.LeaveOut(place => !tissue.Contains(cells.VoxelToWorld.Apply(place)));
        var descent = new FieldDescent(level, elasticity, kept: null);
        descent.Run(Iterations);
        var field = level.ToField();
        new FoldRepair(field).Run(pool, cancellation);

        return new(Stored(field, box, Layout.KeptOf(core)), ScoreOf(core, level, descent.Buffers));
    }

    /// <summary>Each cell counts by the fixed image's variance around it, since noise alone cannot agree.</summary>
    private static BlockScore ScoreOf(VoxelBox core, FieldLevel level, CellBuffers buffers)
    {
        byte[] agreements = new Agreement(level, buffers.Sums, buffers.Windows).Map.Values;
        Span<float> counts = buffers.Windows[Moment.Voxels].Values,
            sums = buffers.Windows[Moment.F].Values,
            squares = buffers.Windows[Moment.FF].Values;
        double structure = 0,
            agreed = 0;
        for (int cell = 0; cell < agreements.Length; cell++)
        {
            double variation = counts[cell] > 0 ? Math.Max(0, squares[cell] - (double)sums[cell] * sums[cell] / counts[cell]) : 0;
            structure += variation;
            agreed += variation * agreements[cell] / Volume.Top;
        }
        return new(core, structure, structure > 0 ? agreed / structure : 0);
    }

    /// <summary>The lattice's nodes begin one before the box's first.</summary>
    private static short[] Stored(DisplacementField field, VoxelBox box, VoxelBox kept)
    {
        var own = VoxelBox.Of(field.Grid) with
        {
            X = box.X / 2 - 1,
            Y = box.Y / 2 - 1,
            Z = field.Grid.Depth == 1 ? 0 : box.Z / 2 - 1,
        };
        var toUnits = ChunkedField.UnitsToWorld(field.Grid).Inverse();
        var stored = new short[3 * kept.Count];
        for (int z = kept.Z, i = 0; z < kept.Z + kept.Depth; z++)
        {
            for (int y = kept.Y; y < kept.Y + kept.Height; y++)
            {
                for (int x = kept.X; x < kept.X + kept.Width; x++, i += 3)
                {
                    var (u, v, w) = toUnits.ApplyLinear(field[own.IndexOf(x, y, z)]);
                    (stored[i], stored[i + 1], stored[i + 2]) = (
                        (short)Math.Round(u),
                        (short)Math.Round(v),
                        (short)Math.Round(w)
                    );
                }
            }
        }
        return stored;
    }
}
