using MedReg.Core.Imaging;

namespace MedReg.Core.Features;

/// <summary>
/// The mean of the neighbouring voxels. Second-order MI pairs a voxel with one neighbour, but "the neighbour to the
/// right" differs between images in unknown poses; the mean has no direction.
/// </summary>
internal sealed class NeighbourMean : IFeature
{
    public Volume[] Extract(Volume intensity, FeatureScale scale)
    {
        double sigma = Math.Max(scale.Radius ?? 0, 1.5 * scale.Spacing);
        return [SeparableFilter.Gaussian(intensity, intensity.Grid, new(sigma, sigma, sigma))];
    }
}
