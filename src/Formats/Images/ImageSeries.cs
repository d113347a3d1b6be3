using MedReg.Core.Imaging;
using MedReg.Formats.Stored;

namespace MedReg.Formats.Images;

/// <summary>Volumes to write, all with the first's grid, type and scaling. The rest are enumerated only once.</summary>
internal sealed record ImageSeries(Image First, IEnumerable<Image> Rest, int Count, double TimeStep = 0)
{
    /// <summary>The number of consecutive volumes that form the channels of one image.</summary>
    public int Channels { get; init; } = 1;

    public ImageTraits Traits { get; init; } = ImageTraits.None;

    public IEnumerable<Image> Volumes => Rest.Prepend(First);

    /// <summary>Whether all its volumes are the channels or components of one image.</summary>
    public bool IsOneImage => Count == Channels || Traits.HasComponents;

    public static ImageSeries Of(Image image) => new(image, [], 1);

    /// <summary>Red, green and blue, or one grey channel.</summary>
    public static ImageSeries OfChannels(Image[] channels) =>
        new(channels[0], channels[1..], channels.Length)
        {
            Channels = channels.Length,
            Traits = new() { Kind = channels.Length >= 3 ? ValueKind.Colour : ValueKind.Plain },
        };

    /// <summary>Reads the first volume now and the others lazily, so a long series is never wholly in memory.</summary>
    public static ImageSeries Of(ImageFile file)
    {
        var volumes = file.VolumeCount == file.Channels ? file.Volumes.ToArray() : file.Volumes;
        return new(volumes.First(), file.VolumeCount > 1 ? volumes.Skip(1) : [], file.VolumeCount, file.TimeStep)
        {
            Channels = file.Channels,
            Traits = file.Traits,
        };
    }

    public ImageSeries Select(Func<Image, Image> change) => this with { First = change(First), Rest = Rest.Select(change) };

    /// <summary>Changes consecutive groups of volumes, such as the components of a vector.</summary>
    public ImageSeries SelectGroups(int size, Func<Image[], Image[]> change)
    {
        var changed = Volumes.Chunk(size).SelectMany(change).GetEnumerator();
        IEnumerable<Image> Remaining()
        {
            using (changed)
            {
                while (changed.MoveNext())
                    yield return changed.Current;
            }
        }
        changed.MoveNext();
        return this with { First = changed.Current, Rest = Remaining() };
    }

    /// <inheritdoc cref="ImageTraits.In"/>
    public ImageSeries In(InputRecord target, bool resampled) => this with { Traits = Traits.In(target, resampled) };
}
