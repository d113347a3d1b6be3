using MedReg.Core.Imaging;

namespace MedReg.Core.Features;

/// <summary>A vector feature: the intensity, and beside it a second, scalar feature.</summary>
internal sealed class WithIntensity(IFeature second) : IFeature
{
    public int Channels => 2;

    public Volume[] Extract(Volume intensity, FeatureScale scale) => [intensity, second.Extract(intensity, scale)[0]];
}
