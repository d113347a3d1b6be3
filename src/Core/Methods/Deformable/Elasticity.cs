using MedReg.Core.Kernels;
using MedReg.Core.Numerics;

namespace MedReg.Core.Methods.Deformable;

/// <summary>
/// How one pass measures and smooths. Every length is a Gaussian's sigma in cells, so it scales with the level.
/// </summary>
/// <param name="CrossModal">Whether the moving image is explained by a tone curve of the fixed one too.</param>
/// <param name="Window">Of the measure. A wide one averages noise; a narrow one lets contrast change from place to place.</param>
/// <param name="Fluid">Of each step.</param>
/// <param name="Diffusion">Of the whole field, after each step: its stiffness.</param>
internal sealed record Elasticity(bool CrossModal, double Window, double Fluid, double Diffusion)
{
    public const double LeastSmoothness = 0.2,
        GreatestSmoothness = 10;

    /// <summary>
    /// The gains (see <see cref="PairSurvey.Gain"/>) between which a pair of one contrast goes from stiff to soft. Where a
    /// deformation explains little, a soft field would mostly follow what the two images do not share.
    /// </summary>
    private const double StiffGain = 1.4,
        SoftGain = 2.2;

    /// <summary>A picture's windows hold a fifth of the voxels, and its field has fewer neighbours to hold it.</summary>
    private const double LeastPictureWindow = 1,
        LeastPictureDiffusion = 0.5;

    private static readonly Elasticity AcrossContrasts = new(CrossModal: true, Window: 0.7, Fluid: 1.5, Diffusion: 0.5);
    private static readonly Elasticity Stiff = new(CrossModal: false, Window: 3.5, Fluid: 0.9, Diffusion: 0.65);
    private static readonly Elasticity Soft = new(CrossModal: false, Window: 1, Fluid: 0.9, Diffusion: 0.25);

    /// <summary>What is safe for any pair.</summary>
    public static Elasticity Cautious(int dimensions) => AcrossContrasts.In(dimensions);

    public static Elasticity For(PairSurvey survey, int dimensions, double smoothness)
    {
        double softness = Math.Clamp((survey.Gain - StiffGain) / (SoftGain - StiffGain), 0, 1);
        var between = Stiff with
        {
            Window = Stiff.Window + softness * (Soft.Window - Stiff.Window),
            Diffusion = Stiff.Diffusion + softness * (Soft.Diffusion - Stiff.Diffusion),
        };
        var chosen = (survey.IsOneContrast ? between : AcrossContrasts).In(dimensions);
        return chosen with { Diffusion = chosen.Diffusion * smoothness };
    }

    /// <summary>From the centre outwards. Three taps have exactly the variance that a narrow bell would miss.</summary>
    public static float[] Taps(double sigma)
    {
        const double WidestOfThree = 0.71,
            Reach = 2.3;
        if (sigma < WidestOfThree)
            return [(float)(1 - sigma * sigma), (float)(sigma * sigma / 2)];
        int reach = Math.Min(IFieldKernel.LongestReach, (int)Math.Ceiling(Reach * sigma));
        double[] bell = [.. Enumerable.Range(0, reach + 1).Select(k => PortableMath.Exp(-k * k / (2 * sigma * sigma)))];
        double total = 2 * bell.Sum() - bell[0];
        return Array.ConvertAll(bell, weight => (float)(weight / total));
    }

    private Elasticity In(int dimensions) =>
        dimensions == 3
            ? this
            : this with
            {
                Window = Math.Max(Window, LeastPictureWindow),
                Diffusion = Math.Max(Diffusion, LeastPictureDiffusion),
            };
}
