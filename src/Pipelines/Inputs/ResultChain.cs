using MedReg.Core.Geometry;
using MedReg.Core.Transforms;
using MedReg.Formats.Stored;
using MedReg.Formats.Transforms;

namespace MedReg.Pipelines.Inputs;

/// <summary>Several transforms composed into one, in the order in which they are applied to an image.</summary>
internal sealed class ResultChain
{
    /// <summary>Stands for the image between two links in the same voxel coordinates, where any grid cancels.</summary>
    private static readonly InputRecord AnyGrid = InputRecord.Of("", "", InputRecord.Ras, new(2, 2, 2, Affine.Identity));

    private readonly GivenLink[] given;
    private readonly ChainLink[] links;
    private readonly bool inverse;

    /// <summary>The images that the user names, before the first link and after the last.</summary>
    private readonly InputRecord? start,
        end;

    /// <param name="places">See <see cref="GivenLink"/>.</param>
    /// <param name="inverse">Whether to invert the whole chain.</param>
    /// <param name="ends">The images at the ends of the chain, after any inversion.</param>
    public ResultChain(string[] places, bool inverse, ChainEnds? ends = null)
    {
        if (places.Length == 0)
            throw new BadInputException("give at least one result or transform");
        ends ??= new();
        this.inverse = inverse;
        given = Array.ConvertAll(places, place => new GivenLink(place));
        start = ChainEnds.Read(inverse ? ends.Reference : ends.Source, given[0].Start);
        end = ChainEnds.Read(inverse ? ends.Source : ends.Reference, given[^1].End);
        var image = given[inverse ? ^1 : 0].IsOwn ? null : ChainEnds.Read(ends.Image?.Path, null, ends.Image?.Choice);
        links = Linked(start ?? (inverse ? null : image), end ?? (inverse ? image : null), ends.Dimensions);
        ChainChecks.Require(links);

        var own = new TransformFrames(links[^1].Frames.Fixed, links[0].Frames.Moving, links.Max(link => link.Frames.Dimensions));
        var frames = own with { Fixed = Matching(end, own.Fixed), Moving = Matching(start, own.Moving) };
        Frames = inverse ? frames.Reversed : frames;
        Volumes = links.Max(link => link.Volumes);
        Paths = [.. links.SelectMany(link => link.Files), .. ends.Paths];
    }

    /// <summary>The number of volumes, if a series is among the links.</summary>
    public int? Volumes { get; }

    /// <summary>Whether the first link is a series whose files have different grids.</summary>
    public bool HasSeveralGrids => start is null && links[0].Series?.Inputs.DistinctBy(input => input.ToGrid()).Count() > 1;

    /// <summary>The files that the chain was read from.</summary>
    public string[] Paths { get; }

    /// <summary>The inputs at the two ends of the chain. Images are resampled onto the fixed one's grid.</summary>
    public TransformFrames Frames { get; }

    /// <summary>Whether the user names a reference with another grid than the one that the last link states.</summary>
    public bool ChangesGrid =>
        (inverse ? start : end) is { } reference && reference.ToGrid() != (inverse ? given[0].Start : given[^1].End)?.ToGrid();

    /// <summary>Whether the first link that an image passes through states the input from which it starts.</summary>
    public bool StatesSource => (inverse ? given[^1].End : given[0].Start) is not null;

    /// <summary>Whether the chain's points came from a PLY file in release 1.0, which ignored the file's space.</summary>
    public bool JoinsModelsAsStored =>
        Frames.Fixed.Path.EndsWith(".ply", StringComparison.OrdinalIgnoreCase)
        && Array.TrueForAll(links, link => link.Result?.ProgramVersion.StartsWith("1.0.", StringComparison.Ordinal) == true);

    /// <summary>The composed mapping. The volume number is required if a series is among the links, else ignored.</summary>
    public Mapping MappingOf(int? volume)
    {
        if (Volumes is not null && !(volume >= 0 && volume < Volumes))
            throw new BadInputException(
                $"{links.First(link => link.Volumes is not null).Path}: each volume has its own transform; "
                    + $"pick one with --volume N, from 0 to {Volumes - 1}"
            );
        var frames = inverse ? Frames.Reversed : Frames;
        ITransform[] maps = [.. MapsOf(volume ?? 0)];
        var forward = new Mapping(
            maps is [var only] ? only : new TransformChain(maps),
            frames.Dimensions,
            frames.Fixed.ToGrid(),
            (start ?? links[0].MovingOf(volume ?? 0)).ToGrid()
        );
        return inverse ? forward.Inverse() : forward;
    }

    public IEnumerable<string> Warnings() =>
        links
            .SelectMany(ChainChecks.OfLink)
            .Concat(given.Zip(given[1..], ChainChecks.OfJunction))
            .Append(ChainChecks.OfEnd(start, given[0].Start))
            .Append(ChainChecks.OfEnd(end, given[^1].End))
            .OfType<string>();

    private static InputRecord Matching(InputRecord? named, InputRecord own) =>
        named is null ? own
        : (own.Dimensions() ?? named.Dimensions()) == named.Dimensions() ? named
        : throw new BadInputException($"{named.Path}: it is {named.Dimensions()}-D, but {own.Path} is {own.Dimensions()}-D");

    private static IEnumerable<ITransform> Bridge(Affine map) => map == Affine.Identity ? [] : [new Pose(map)];

    /// <summary>Gives each link the images on its two sides, from its neighbours or from the ends.</summary>
    private ChainLink[] Linked(InputRecord? first, InputRecord? last, int dimensions)
    {
        InputRecord? Before(int i) =>
            i == 0 ? first
            : i == given.Length ? last
            : (given[i].IsOwn ? given[i].Start : given[i - 1].End ?? given[i].Start)
                ?? (given[i].VoxelTool is { } tool && tool == given[i - 1].VoxelTool ? AnyGrid : null);
        int usual = given.Select(link => link.Dimensions).Append(first?.Dimensions()).Append(last?.Dimensions()).Max()
            ?? dimensions;
        int DimensionsOf(int i) => given[i].Dimensions ?? Before(i)?.Dimensions() ?? Before(i + 1)?.Dimensions() ?? usual;
        return [.. given.Select((link, i) => link.Between(Before(i), Before(i + 1), DimensionsOf(i)))];
    }

    /// <summary>Points are mapped from the last fixed world, so the links are applied in reverse order.</summary>
    private IEnumerable<ITransform> MapsOf(int volume)
    {
        var maps = Bridge(end is null ? Affine.Identity : PictureWorlds.AtAnyResolution(end, links[^1].Frames.Fixed));
        for (int i = links.Length - 1; i >= 0; i--)
        {
            maps = maps.Append(links[i].TransformOf(volume));
            // The same pixels may have been a picture in one registration and a slice in the other.
            if (i > 0)
                maps = maps.Concat(Bridge(PictureWorlds.Between(links[i].Frames.Moving, links[i - 1].Frames.Fixed)));
        }
        return maps.Concat(
            Bridge(start is null ? Affine.Identity : PictureWorlds.AtAnyResolution(start, links[0].Frames.Moving).Inverse())
        );
    }
}
