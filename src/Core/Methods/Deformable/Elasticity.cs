using MedReg.Core.Kernels;
using MedReg.Core.Numerics;

namespace MedReg.Core.Methods.Deformable;

/// <summary>One pass's measure and regularisation. Lengths are Gaussian sigmas in cells, so they scale with the level.</summary>
/// <param name="CrossModal">Whether the regression also uses an intensity mapping of the fixed image.</param>
/// <param name="Window">Sigma of the correlation window. More averages noise; less tolerates varying contrast.</param>
/// <param name="Fluid">Sigma of the smoothing of each step.</param>
/// <param name="Diffusion">Sigma of the smoothing of the whole field after each step, which sets its stiffness.</param>
internal sealed record Elasticity(bool CrossModal, double Window, double Fluid, double Diffusion)
{
    public const double LeastSmoothness = 0.2,
        GreatestSmoothness = 10;

    /// <summary>The least window in 2-D, where it contains a fifth of the voxels.</summary>
    private const double LeastPictureWindow = 1;

    /// <summary>Conservative settings that suit any pair.</summary>
    public static readonly Elasticity Cautious = new(CrossModal: true, Window: 0.7, Fluid: 1.5, Diffusion: 0.5);

    /// <summary>
    /// The diffusion of a soft field, and of one that has shown finer detail. The second would fit noise under shading.
    /// </summary>
    public const double SoftDiffusion = 0.25,
        DetailedDiffusion = 0.14;

    /// <summary>
    /// For the blocks of a large image. Its voxels are noisy, and no level is left on which to compare settings.
    /// </summary>
    public static readonly Elasticity OfBlocks = Cautious with { Window = 1.5 };

    private static readonly Elasticity Stiff = new(CrossModal: false, Window: 3.5, Fluid: 0.9, Diffusion: 0.65);

    /// <summary>The settings at a softness from 0 to 1, which narrows the window and lowers the diffusion.</summary>
    public static Elasticity For(double softness, bool crossModal)
    {
        double Between(double stiff, double soft) => stiff + softness * (soft - stiff);
        return new(crossModal, Between(Stiff.Window, Cautious.Window), Stiff.Fluid, Between(Stiff.Diffusion, SoftDiffusion));
    }

    /// <summary>Gaussian taps from the centre outwards. A small sigma gets three taps with exactly its variance.</summary>
    public static float[] Taps(double sigma)
    {
        const double Reach = 2.3;
        // The binomial (1, 2, 1) / 4, of variance 1 / 2, is the widest filter of three taps that inverts no frequency.
        if (sigma * sigma <= 0.5)
            return [(float)(1 - sigma * sigma), (float)(sigma * sigma / 2)];
        int reach = Math.Min(IFieldKernel.LongestReach, (int)Math.Ceiling(Reach * sigma));
        double[] gaussian = [.. Enumerable.Range(0, reach + 1).Select(k => PortableMath.Exp(-k * k / (2 * sigma * sigma)))];
        double total = 2 * gaussian.Sum() - gaussian[0];
        return Array.ConvertAll(gaussian, weight => (float)(weight / total));
    }

    /// <summary>
    /// Applies the user's factor. In 2-D a cell has fewer neighbours, so the field is at least as stiff as a cautious one.
    /// </summary>
    public Elasticity In(int dimensions, double smoothness) =>
        this with
        {
            Window = dimensions == 2 ? Math.Max(Window, LeastPictureWindow) : Window,
            Diffusion = smoothness * (dimensions == 2 ? Math.Max(Diffusion, Cautious.Diffusion) : Diffusion),
        };
}
