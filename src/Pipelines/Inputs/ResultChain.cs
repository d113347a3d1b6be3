using MedReg.Core.Geometry;
using MedReg.Core.Transforms;
using MedReg.Formats.Transforms;

namespace MedReg.Pipelines.Inputs;

/// <summary>Results that a job puts to use as one, in the order in which an image travels through them.</summary>
internal sealed class ResultChain
{
    private readonly ChainLink[] links;
    private readonly bool inverse;

    /// <param name="places">See <see cref="ChainLink.Read"/>.</param>
    /// <param name="inverse">Whether the whole chain is to be taken the other way.</param>
    public ResultChain(string[] places, bool inverse)
    {
        links = Array.ConvertAll(places, ChainLink.Read);
        var last = links[^1].Frames;
        if (Array.Find(links, link => link.Frames.Dimensions != last.Dimensions) is { } odd)
            throw new BadInputException($"{odd.Path} is {odd.Frames.Dimensions}-D but {links[^1].Path} is {last.Dimensions}-D");

        this.inverse = inverse;
        var frames = last with { Moving = links[0].Frames.Moving };
        Frames = inverse ? frames.Reversed : frames;
        int[] lengths = [.. links.Select(link => link.Series?.Members.Length).OfType<int>().Distinct()];
        if (lengths.Length > 1)
            throw new BadInputException($"one series in the chain has {lengths[0]} volumes, and another {lengths[1]}");
        Volumes = lengths is [var length] ? length : null;
    }

    /// <summary>Null unless a series is among the links.</summary>
    public int? Volumes { get; }

    /// <summary>Whether images start from a series whose files are not all on one grid.</summary>
    public bool HasSeveralGrids => links[0].Series?.Inputs.DistinctBy(input => input.ToGrid()).Count() > 1;

    /// <summary>Every file that it was read from.</summary>
    public string[] Paths => [.. links.SelectMany(link => link.Files)];

    /// <summary>Its fixed input is the one onto whose grid images come.</summary>
    public TransformFrames Frames { get; }

    /// <summary>Whether the points that it takes were a PLY file's, in a release that did not heed the file's space.</summary>
    public bool JoinsModelsAsStored =>
        Frames.Fixed.Path.EndsWith(".ply", StringComparison.OrdinalIgnoreCase)
        && Array.TrueForAll(links, link => link.Result?.ProgramVersion.StartsWith("1.0.", StringComparison.Ordinal) == true);

    /// <summary>The number matters, and must be given, only if a series is among the links.</summary>
    public Mapping MappingOf(int? volume)
    {
        if (Volumes is not null && !(volume >= 0 && volume < Volumes))
            throw new BadInputException(
                $"{links.First(link => link.Series is not null).Path}: each volume has its own transform; "
                    + $"pick one with --volume N, from 0 to {Volumes - 1}"
            );
        // A point of the last fixed world goes the opposite way.
        var maps = Enumerable.Range(0, links.Length).Reverse().SelectMany(i => MapsOf(i, volume ?? 0)).ToArray();
        var frames = inverse ? Frames.Reversed : Frames;
        if (links[0].Series is { } series)
            frames = frames with { Moving = series.Inputs[series.Members[volume ?? 0].Input] };
        var forward = new Mapping(
            maps is [var only] ? only : new TransformChain(maps),
            frames.Dimensions,
            frames.Fixed.ToGrid(),
            frames.Moving.ToGrid()
        );
        return inverse ? forward.Inverse() : forward;
    }

    public IEnumerable<string> Warnings()
    {
        foreach (var (i, link) in links.Index())
        {
            if (link.Series?.Members.Count(member => member.Reasons.Length > 0) is > 0 and var doubtful)
                yield return $"{link.Path}: {doubtful} of its volumes were doubtful";
            if (link.Result is not { } result)
                continue;
            if (result.Reasons.Length > 0)
                yield return $"{link.Path}: this registration was doubtful";
            if (
                i > 0
                && links[i - 1].Result is { } before
                && before.Fixed.Sha256 != result.Moving.Sha256
                && before.Moving.Sha256 == result.Fixed.Sha256
            )
                yield return $"{links[i - 1].Path} starts where {link.Path} ends; "
                    + "give results in the order in which the image travels";
        }
    }

    private IEnumerable<ITransform> MapsOf(int i, int volume)
    {
        yield return links[i].TransformOf(volume);
        // The same pixels may have been a picture in one registration and a slice in the other.
        if (
            i > 0
            && PictureWorlds.Between(links[i].Frames.Moving, links[i - 1].Frames.Fixed) is var bridge
            && bridge != Affine.Identity
        )
            yield return new Pose(bridge);
    }
}
