using MedReg.Core.Geometry;
using MedReg.Core.Transforms;
using MedReg.Formats.Stored;
using MedReg.Formats.Transforms;

namespace MedReg.Pipelines.Inputs;

/// <summary>Results that a job puts to use as one, in the order in which an image travels through them.</summary>
internal sealed class ResultChain
{
    private readonly ResultRecord[] results;

    /// <param name="places">Each a result.json, or the folder that holds one.</param>
    /// <param name="inverse">Whether the whole chain is to be taken the other way.</param>
    public ResultChain(string[] places, bool inverse)
    {
        Paths = Array.ConvertAll(places, ResultFile.Locate);
        results = Array.ConvertAll(Paths, ResultFile.Read);
        var last = results[^1];
        if (Array.FindIndex(results, result => result.Dimensions() != last.Dimensions()) is >= 0 and var odd)
            throw new BadInputException(
                $"{Paths[odd]} is {results[odd].Dimensions()}-D but {Paths[^1]} is {last.Dimensions()}-D"
            );
        // A point of the last fixed world goes the opposite way.
        var links = Enumerable.Range(0, results.Length).Reverse().SelectMany(LinksOf).ToArray();
        var forward = new Mapping(
            links is [var only] ? only : new TransformChain(links),
            last.Dimensions(),
            last.Fixed.ToGrid(),
            results[0].Moving.ToGrid()
        );
        var frames = new TransformFrames(last.Fixed, results[0].Moving, last.Dimensions());
        Mapping = inverse ? forward.Inverse() : forward;
        Frames = inverse ? frames.Reversed : frames;
    }

    public string[] Paths { get; }

    public Mapping Mapping { get; }

    /// <summary>Its fixed input is the one onto whose grid images come.</summary>
    public TransformFrames Frames { get; }

    /// <summary>Whether the points that it takes were a PLY file's, in a release that did not heed the file's space.</summary>
    public bool JoinsModelsAsStored =>
        Frames.Fixed.Path.EndsWith(".ply", StringComparison.OrdinalIgnoreCase)
        && Array.TrueForAll(results, result => result.ProgramVersion.StartsWith("1.0.", StringComparison.Ordinal));

    public IEnumerable<string> Warnings()
    {
        foreach (var (i, result) in results.Index())
        {
            if (result.Reasons.Length > 0)
                yield return $"{Paths[i]}: this registration was doubtful";
            if (
                i > 0
                && results[i - 1] is var before
                && before.Fixed.Sha256 != result.Moving.Sha256
                && before.Moving.Sha256 == result.Fixed.Sha256
            )
                yield return $"{Paths[i - 1]} starts where {Paths[i]} ends; give results in the order in which the image travels";
        }
    }

    private IEnumerable<ITransform> LinksOf(int i)
    {
        yield return results[i].ToPose();
        // The same pixels may have been a picture in one registration and a slice in the other.
        if (i > 0 && PictureWorlds.Between(results[i].Moving, results[i - 1].Fixed) is var bridge && bridge != Affine.Identity)
            yield return new Pose(bridge);
    }
}
