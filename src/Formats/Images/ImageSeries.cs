using MedReg.Core.Imaging;

namespace MedReg.Formats.Images;

/// <summary>
/// Volumes to be written, all like the first in grid, type and scaling. <paramref name="Rest"/> is enumerated once.
/// </summary>
internal sealed record ImageSeries(Image First, IEnumerable<Image> Rest, int Count, double TimeStep = 0, bool IsColour = false)
{
    public IEnumerable<Image> Volumes => Rest.Prepend(First);

    public static ImageSeries Of(Image image) => new(image, [], 1);

    /// <summary>Reads the first volume now and the others as they are written, so a long series never fills the memory.</summary>
    public static ImageSeries Of(ImageFile file) =>
        new(
            file.Volumes.First(),
            file.VolumeCount > 1 ? file.Volumes.Skip(1) : [],
            file.VolumeCount,
            file.TimeStep,
            file.IsColour
        );

    public ImageSeries Select(Func<Image, Image> change) => this with { First = change(First), Rest = Rest.Select(change) };
}
