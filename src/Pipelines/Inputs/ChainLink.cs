using MedReg.Core.Geometry;
using MedReg.Core.Transforms;
using MedReg.Formats.Stored;
using MedReg.Formats.Transforms;
using MedReg.Pipelines.Results;

namespace MedReg.Pipelines.Inputs;

/// <summary>One transform of a <see cref="ResultChain"/>: a result, a series or another tool's file.</summary>
/// <param name="Files">The files that it was read from. Messages name the first.</param>
/// <param name="TransformOf">Gives the fixed-to-moving transform for a volume number.</param>
/// <param name="Frames">Its fixed and moving inputs.</param>
internal sealed record ChainLink(string[] Files, Func<int, ITransform> TransformOf, TransformFrames Frames)
{
    /// <summary>The record, if the link is a result.</summary>
    public ResultRecord? Result { get; init; }

    /// <summary>The record, if the link is a series.</summary>
    public GroupRecord? Series { get; init; }

    /// <summary>The number of volumes, if each has its own transform.</summary>
    public int? Volumes { get; init; }

    public bool IsInverted { get; private init; }

    /// <summary>An assumption made while reading.</summary>
    public string? Warning { get; init; }

    public string Path => Files[0];

    public static ChainLink OfResult(string path)
    {
        var result = ResultFile.ReadWhole(path);
        string[] files = result.Deformation is { } field ? [path, .. DeformationFile.PathsOf(field, path)] : [path];
        var whole = result.ToTransform();
        return new(files, _ => whole, TransformFrames.Of(result)) { Result = result };
    }

    public static ChainLink OfSeries(string path)
    {
        var series = GroupRecord.Read(path);
        string Beside(string name) =>
            ResultFolder.IsOutputName(name)
                ? System.IO.Path.Combine(System.IO.Path.GetDirectoryName(path) ?? "", name)
                : throw new BadInputException($"{path}: it names a file that is no part of a result");
        ITransform TransformOf(int volume) =>
            series.FixedToMoving is { } matrices
                ? new Pose(Affine.FromMatrix(matrices[volume]))
                : ResultFile.ReadWhole(Beside(series.Members[volume].Result!)).ToTransform();
        var frames = new TransformFrames(series.Fixed, series.Inputs[0], series.Fixed.ToGrid()!.Dimensions);
        return new([path, .. series.Files.Where(name => name.Contains('/')).Select(Beside)], TransformOf, frames)
        {
            Series = series,
            Volumes = series.Members.Length,
        };
    }

    public ChainLink Inverted() =>
        this with
        {
            TransformOf = volume => TransformOf(volume).Inverse(Frames.Fixed.ToGrid()?.Centre ?? default),
            Frames = Frames.Reversed,
            IsInverted = true,
        };

    /// <summary>The input from which the link takes a volume. The files of a series may have different grids.</summary>
    public InputRecord MovingOf(int volume) =>
        Series is { } series && !IsInverted ? series.Inputs[series.Members[volume].Input] : Frames.Moving;
}
