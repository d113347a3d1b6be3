using MedReg.Core.Evaluation;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Kernels;
using MedReg.Core.Transforms;

namespace MedReg.Core.Methods.Deformable;

/// <summary>A pair of images and a field on one lattice, with all the memory that an iteration needs.</summary>
internal sealed class FieldLevel
{
    private readonly LocalCompute compute;
    private readonly IFieldKernel kernel;
    private readonly CancellationToken cancellation;
    private readonly FloatBuffer?[] scratch;
    private WarpSource moving;

    /// <param name="grid">The part of the fixed world that is registered, in voxels that are nearly cubes.</param>
    /// <param name="fixedScan">The fixed image, at about that grid's spacing.</param>
    /// <param name="movingScan">The moving image, at about that spacing.</param>
    /// <param name="pose">The affine map that is applied after the field.</param>
    /// <param name="compute">Threads and kernel.</param>
    /// <param name="cancellation">Checked between bands.</param>
    public FieldLevel(
        Grid grid,
        Scan fixedScan,
        Scan movingScan,
        Affine pose,
        LocalCompute compute,
        CancellationToken cancellation
    )
    {
        this.compute = compute;
        this.cancellation = cancellation;
        kernel = compute.Kernel.Fields;
        Lattice = new(grid);
        scratch = new FloatBuffer?[compute.Pool.Threads];
        Field = FloatBuffer.Many(3, Lattice.Cells.Count);
        Fixed = new(Lattice.Voxels.Count);
        Warped = new(Lattice.Voxels.Count);
        var sources = new WarpSource[2];
        compute.Pool.For(
            2,
            (side, _) => sources[side] = side == 0 ? SourceOf(fixedScan, Affine.Identity) : SourceOf(movingScan, pose),
            cancellation
        );
        moving = sources[1];
        Pass((band, memory) => kernel.Warp(Lattice, band, Field, sources[0], Fixed, memory))();
    }

    public Lattice Lattice { get; }
    public IFieldKernel Kernel => kernel;

    /// <summary>The displacement in cells along each axis; initially zero.</summary>
    public FloatBuffer[] Field { get; }
    public FloatBuffer Fixed { get; }
    public FloatBuffer Warped { get; }

    /// <summary>Returns a reusable action that runs <paramref name="body"/> on every band, with its thread's scratch.</summary>
    public Action Pass(Action<Band, FloatBuffer> body)
    {
        Action<int, int> onBand = (band, thread) =>
            body(Lattice.Bands[band], scratch[thread] ??= new(IFieldKernel.ScratchFor(Lattice)));
        return () => compute.Pool.For(Lattice.Bands.Length, onBand, cancellation);
    }

    /// <summary>Visits each cell, with its index and its coordinates.</summary>
    public void ForEachCell(Action<int, Vec3> visit) =>
        Pass(
            (band, _) =>
            {
                for (int y = band.FirstRow; y < band.EndRow; y++)
                {
                    for (int x = 0; x < Lattice.Width; x++)
                        visit(Lattice.Row(y, band.Z) + x, new(x, y, band.Z));
                }
            }
        )();

    /// <summary>Fills a band of <see cref="Warped"/>.</summary>
    public void Warp(Band band, FloatBuffer memory) => kernel.Warp(Lattice, band, Field, moving, Warped, memory);

    /// <summary>Smooths one band of each input into the output of the same index.</summary>
    public void Smooth(Band band, FloatBuffer[] inputs, float[] taps, FloatBuffer[] outputs, FloatBuffer memory)
    {
        for (int i = 0; i < outputs.Length; i++)
            kernel.Smooth(Lattice, band, inputs[i], taps, outputs[i], memory);
    }

    /// <summary>Replaces the moving image and the pose, and keeps the fixed image.</summary>
    public void Take(Scan movingScan, Affine pose) => moving = SourceOf(movingScan, pose);

    public void Take(Affine pose) => moving = SourceOf(moving.Volume, pose);

    /// <summary>A null field is zero.</summary>
    public void StartFrom(DisplacementField? field)
    {
        if (field is null)
            Array.ForEach(Field, component => component.Values.Clear());
        else
            StartFrom(field.At);
    }

    private void StartFrom(Func<Vec3, Vec3> displacement)
    {
        var toWorld = Lattice.Cells.VoxelToWorld;
        var toCells = toWorld.Inverse();
        ForEachCell(
            (cell, place) =>
            {
                var shift = toCells.ApplyLinear(displacement(toWorld.Apply(place)));
                for (int axis = 0; axis < 3; axis++)
                    Field[axis].Values[cell] = (float)shift[axis];
            }
        );
    }

    /// <summary>Sets the field to the displacement of an affine map, which is thus applied before the pose.</summary>
    public void StartFrom(Affine change) => StartFrom(point => change.Apply(point) - point);

    /// <summary>Excludes from the measure the cells whose coordinates satisfy <paramref name="isLeftOut"/>.</summary>
    public void LeaveOut(Func<Vec3, bool> isLeftOut) =>
        ForEachCell(
            (_, place) =>
            {
                if (isLeftOut(place))
                    Fixed.Values[Lattice.VoxelRow((int)place.Y, (int)place.Z, layer: 0) + (int)place.X] = float.NaN;
            }
        );

    public DisplacementField ToField()
    {
        var field = DisplacementField.Zero(Lattice.Cells with { Width = Lattice.UsedWidth });
        ForEachCell(
            (cell, place) =>
            {
                if (place.X < Lattice.UsedWidth)
                    field[field.Grid.Nearest(place)] = field.Grid.VoxelToWorld.ApplyLinear(
                        new(Field[0].Values[cell], Field[1].Values[cell], Field[2].Values[cell])
                    );
            }
        );
        return field;
    }

    private WarpSource SourceOf(Scan scan, Affine pose) => SourceOf(new CellVolume(scan.Intensity, scan.Valid), pose);

    private WarpSource SourceOf(CellVolume volume, Affine pose) =>
        new(volume, volume.WorldToCell * pose * Lattice.Voxels.VoxelToWorld);
}
