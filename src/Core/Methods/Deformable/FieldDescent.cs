using MedReg.Core.Kernels;

namespace MedReg.Core.Methods.Deformable;

/// <summary>Improves a level's field by small smooth steps, each composed with the field so far.</summary>
internal sealed class FieldDescent
{
    private readonly LocalMeasure measure;
    private readonly Action step;
    private readonly Action diffuse;

    /// <summary>Each iteration multiplies the level's field by <paramref name="kept"/>, cell by cell, if it is given.</summary>
    public FieldDescent(FieldLevel level, Elasticity elasticity, FloatBuffer? kept)
    {
        measure = new(level, elasticity.CrossModal, elasticity.Window);
        float[] fluid = Elasticity.Taps(elasticity.Fluid),
            diffusion = Elasticity.Taps(elasticity.Diffusion);
        var velocity = FloatBuffer.Many(3, level.Lattice.Cells.Count);
        var buffers = measure.Buffers;
        step = level.Pass(
            (band, scratch) =>
            {
                level.Smooth(band, buffers.Forces, fluid, buffers.SmoothForces, scratch);
                level.Kernel.Accelerate(level.Lattice, band, buffers.SmoothForces, velocity);
                level.Kernel.Compose(level.Lattice, band, level.Field, velocity, kept, buffers.Composed, scratch);
            }
        );
        diffuse = level.Pass((band, scratch) => level.Smooth(band, buffers.Composed, diffusion, level.Field, scratch));
    }

    /// <summary>Free for other uses between runs.</summary>
    public CellBuffers Buffers => measure.Buffers;

    /// <summary><paramref name="progress"/> receives the fraction of the iterations that is done.</summary>
    public void Run(int iterations, Action<double>? progress = null)
    {
        for (int i = 0; i < iterations; i++)
        {
            // The mapping is fitted again once the field has removed most of the misalignment.
            if (i == 0 || i == iterations / 2)
                measure.FitIntensityMapping();
            measure.Evaluate();
            step();
            diffuse();
            progress?.Invoke((i + 1.0) / iterations);
        }
    }
}
