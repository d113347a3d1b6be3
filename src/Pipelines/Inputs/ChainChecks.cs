using MedReg.Formats.Files;
using MedReg.Formats.Stored;
using MedReg.Formats.Transforms;

namespace MedReg.Pipelines.Inputs;

/// <summary>Finds mistakes in a chain: links that cannot be joined or do not meet, and an image from another space.</summary>
internal static class ChainChecks
{
    /// <summary>Two scans of one session share at least this fraction of the smaller field of view.</summary>
    private const double LeastOverlap = 0.5;

    /// <summary>Throws unless the links agree in their dimensions and in their numbers of volumes.</summary>
    public static void Require(ChainLink[] links)
    {
        foreach (var (before, after) in links.Zip(links[1..]))
        {
            var (ends, starts) = (before.Frames.FixedDimensions, after.Frames.MovingDimensions);
            if (ends != starts)
                throw new BadInputException(
                    before.Frames.HasSection || after.Frames.HasSection
                        ? $"{before.Path} brings an image to {ends}-D, but {after.Path} takes one in {starts}-D"
                        : $"{before.Path} is {ends}-D but {after.Path} is {starts}-D"
                );
        }
        if (Array.FindAll(links, link => link.Frames.HasSection) is [var first, var second, ..])
            throw new BadInputException(
                $"{first.Path} and {second.Path} both join a section and a volume; apply them one at a time"
            );
        if (links.Select(link => link.Volumes).OfType<int>().Distinct().ToArray() is [var one, var other, ..])
            throw new BadInputException($"one series in the chain has {one} volumes, and another {other}");
    }

    public static IEnumerable<string> OfLink(ChainLink link)
    {
        if (link.Warning is not null)
            yield return link.Warning;
        if (link.Series?.Members.Count(member => member.Reasons.Length > 0) is > 0 and var doubtful)
            yield return $"{link.Path}: {doubtful} of its volumes were doubtful";
        if (link.Result?.Reasons.Length > 0)
            yield return $"{link.Path}: this registration was doubtful";
    }

    /// <summary>A warning if two consecutive links do not meet.</summary>
    public static string? OfJunction(GivenLink before, GivenLink after)
    {
        const string Order = "give results in the order in which the image travels";
        if (AreInAntsOrder(before, after))
            return $"{before.Path} and {after.Path} are in the order of ANTs' command line, which is the reverse; {Order}";
        if (before.End is not { } end || after.Start is not { } start || AreSameFile(end, start))
            return null;
        if (AreSameFile(before.Start, after.End))
            return $"{before.Path} starts where {after.Path} ends; {Order}";
        if (AreSameFile(end, after.End) || AreSameFile(before.Start, start))
            return $"{before.Path} and {after.Path} point in opposite directions; put inverse: before the name of one";
        return SharedWorlds.Coincide(end, start)
            ? null
            : $"{before.Path} ends on {end.Path}, but {after.Path} starts from {start.Path}, on another grid; "
                + "unless these are aligned, a link is missing";
    }

    /// <summary>
    /// A warning if the image that the user names for an end of the chain lies apart from the one stated there.
    /// </summary>
    public static string? OfEnd(InputRecord? named, InputRecord? stated) =>
        named is not null && stated is not null && !PictureWorlds.IsRescaled(named, stated) && LieApart(named, stated)
            ? $"{named.Path}: its header places it in another space than {stated.Path}, for which it stands"
            : null;

    /// <summary>A warning if an image seems not to lie in the world of the moving input.</summary>
    public static string? OfImage(InputRecord image, TransformFrames frames)
    {
        var (target, source, _) = frames;
        if (source.Size is null || image.Dimensions() != source.Dimensions())
            return null;
        if (image.IsPicture() && source.IsPicture())
            return image.Size!.SequenceEqual(source.Size) ? AsTarget(image, frames)
                : PictureWorlds.IsRescaled(image, source) ? $"it is taken for {source.Path} at another resolution"
                : $"it differs in shape from {source.Path}, and is given that picture's first pixel and pixel size";
        if (source.Space != image.Space && !PictureWorlds.MatchByPixel(image, source))
            return "either it or the registered image has no pixel size, so a pixel is taken for a millimetre";
        if (image.Spacing is not null && !image.Size!.SequenceEqual(source.Size))
            return "it differs in size from the registered image, and is given that image's spacing and origin";
        if (SharedWorlds.Coincide(image, source))
            return AsTarget(image, frames);
        if (target.Dimensions() == image.Dimensions() && SharedWorlds.Coincide(image, target))
            return $"it has the grid of {target.Path}, where this transform ends; "
                + "if it lies in that space, add or leave out --inverse";
        return LieApart(image, source)
            ? $"its header places it in another space than {source.Path}, where this transform starts"
            : null;
    }

    /// <summary>
    /// A warning if the image is the very file on which the transform ends. It is hashed only if it has that name.
    /// </summary>
    private static string? AsTarget(InputRecord image, TransformFrames frames) =>
        Path.GetFileName(image.Path) == Path.GetFileName(frames.Fixed.Path)
        && !AreSameFile(frames.Fixed, frames.Moving)
        && File.Exists(image.Path)
        && InputFile.Sha256([image.Path]) == frames.Fixed.Sha256
            ? "it is the image on which this transform ends; add or leave out --inverse"
            : null;

    private static bool LieApart(InputRecord first, InputRecord second) =>
        !SharedWorlds.Coincide(first, second)
        && (SharedWorlds.Overlap(first, second) < LeastOverlap || SharedWorlds.AreOfDifferentKinds(first, second));

    private static bool AreSameFile(InputRecord? first, InputRecord? second) =>
        first is { Sha256.Length: > 0 } && first.Sha256 == second?.Sha256;

    /// <summary>
    /// An image travels through ANTs' matrix and then its warp, and back through the inverse warp and then the matrix.
    /// </summary>
    private static bool AreInAntsOrder(GivenLink before, GivenLink after)
    {
        static bool Is(GivenLink link, string name, bool inverted) =>
            link.IsInverted == inverted && Path.GetFileName(link.Path).Contains(name, StringComparison.Ordinal);
        static string Prefix(GivenLink link, string name) => link.Path[..link.Path.LastIndexOf(name, StringComparison.Ordinal)];
        bool Are(string first, bool inverted, string second) =>
            Is(before, first, inverted) && Is(after, second, inverted: false) && Prefix(before, first) == Prefix(after, second);
        return Are("1Warp.", inverted: false, "0GenericAffine.") || Are("0GenericAffine.", inverted: true, "1InverseWarp.");
    }
}
