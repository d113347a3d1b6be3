using MedReg.Core.Transforms;
using MedReg.Formats.Images;
using MedReg.Formats.Stored;
using MedReg.Formats.Transforms;

namespace MedReg.Pipelines.Inputs;

/// <summary>One map of a <see cref="ResultChain"/>: a result, or another tool's displacement field.</summary>
/// <param name="Files">All that it was read from. Messages name the first.</param>
/// <param name="Transform">From its fixed world to its moving world.</param>
/// <param name="Frames">The inputs that it joins.</param>
/// <param name="Result">Null for a field.</param>
internal sealed record ChainLink(string[] Files, ITransform Transform, TransformFrames Frames, ResultRecord? Result)
{
    public string Path => Files[0];

    /// <param name="place">A result.json, the folder that holds one, or a field.</param>
    public static ChainLink Read(string place)
    {
        string path = ResultFile.Locate(place);
        if (!path.EndsWith(".json", StringComparison.OrdinalIgnoreCase) && File.Exists(path) && ImageReader.IsImage(path))
        {
            var (transform, frames, file) = FieldImage.Read(path);
            return new([path, .. file.Files], transform, frames, Result: null);
        }
        var result = ResultFile.ReadWhole(path);
        string[] files = result.Deformation is { } field ? [path, DeformationFile.PathOf(field, path)] : [path];
        return new(files, result.ToTransform(), TransformFrames.Of(result), result);
    }
}
