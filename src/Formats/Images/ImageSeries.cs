namespace MedReg.Formats.Images;

/// <summary>Volumes to be written, all like the first in grid, type and scaling. <paramref name="Rest"/> is enumerated once.</summary>
internal sealed record ImageSeries(Image First, IEnumerable<Image> Rest, int Count, double TimeStep = 0)
{
    public IEnumerable<Image> Volumes => Rest.Prepend(First);

    public static ImageSeries Of(Image image) => new(image, [], 1);
}
