using MedReg.Core.Imaging;

namespace MedReg.Core.Features;

internal sealed class Intensity(bool local) : IFeature
{
    public bool IsLocal => local;

    public Volume[] Extract(Volume intensity, FeatureScale scale) => [intensity];
}
