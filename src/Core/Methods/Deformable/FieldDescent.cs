using MedReg.Core.Kernels;

namespace MedReg.Core.Methods.Deformable;

/// <summary>Improves a level's field by small smooth steps, each composed with the field so far.</summary>
internal sealed class FieldDescent
{
    /// <summary>Iterations between two fits of the tone curve.</summary>
    private const int ToneInterval = 20;

    private readonly ToneFeature? tone;
    private readonly Action[] passes;

    /// <param name="level">Its field is changed in place.</param>
    /// <param name="elasticity">The measure and the smoothing.</param>
    /// <param name="kept">The share of each cell's displacement that outlasts an iteration; null for all.</param>
    public FieldDescent(FieldLevel level, Elasticity elasticity, FloatBuffer? kept)
    {
        var lattice = level.Lattice;
        var kernel = level.Kernel;
        tone = elasticity.CrossModal ? new(level) : null;
        FloatBuffer[] features = tone is null ? [level.Fixed] : [level.Fixed, tone.Values];
        float[] window = Elasticity.Taps(elasticity.Window),
            fluid = Elasticity.Taps(elasticity.Fluid),
            diffusion = Elasticity.Taps(elasticity.Diffusion);

        // A pass reads its neighbours' bands only in channels that it does not write, so two sets take turns.
        int residualCount = Residual.CountFor(features.Length);
        var sums = FloatBuffer.Many(Math.Max(Moment.CountFor(features.Length), 4 + residualCount), lattice.Cells.Count);
        var windows = FloatBuffer.Many(Moment.CountFor(features.Length), lattice.Cells.Count);
        var velocity = FloatBuffer.Many(3, lattice.Cells.Count);
        FloatBuffer[] forces = sums[..4],
            residuals = sums[4..(4 + residualCount)],
            composed = sums[4..7];
        FloatBuffer[] smoothForces = windows[..4];

        void Smooth(Band band, FloatBuffer[] inputs, int count, float[] taps, FloatBuffer[] outputs, FloatBuffer scratch)
        {
            for (int i = 0; i < count; i++)
                kernel.Smooth(lattice, band, inputs[i], taps, outputs[i], scratch);
        }
        passes =
        [
            level.Pass(
                (band, scratch) =>
                {
                    level.Warp(band, scratch);
                    kernel.SumMoments(lattice, band, features, level.Warped, sums);
                }
            ),
            level.Pass(
                (band, scratch) =>
                {
                    Smooth(band, sums, windows.Length, window, windows, scratch);
                    kernel.Regress(lattice, band, features.Length, windows);
                }
            ),
            level.Pass(
                (band, scratch) =>
                {
                    // A voxel counts in every window that reaches it.
                    Smooth(band, windows, residuals.Length, window, residuals, scratch);
                    kernel.SumForces(lattice, band, features, level.Warped, residuals, forces);
                }
            ),
            level.Pass(
                (band, scratch) =>
                {
                    Smooth(band, forces, forces.Length, fluid, smoothForces, scratch);
                    kernel.Accelerate(lattice, band, smoothForces, velocity);
                    kernel.Compose(lattice, band, level.Field, velocity, kept, composed, scratch);
                }
            ),
            level.Pass((band, scratch) => Smooth(band, composed, composed.Length, diffusion, level.Field, scratch)),
        ];
    }

    public void Run(int iterations)
    {
        for (int i = 0; i < iterations; i++)
        {
            if (i % ToneInterval == 0)
                tone?.Fit();
            foreach (var pass in passes)
                pass();
        }
    }
}
