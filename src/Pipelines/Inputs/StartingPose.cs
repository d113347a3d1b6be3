using MedReg.Core.Geometry;
using MedReg.Formats.Transforms;

namespace MedReg.Pipelines.Inputs;

/// <summary>Where a search is to start: a transform file, its matrix, or both once the file has been read.</summary>
/// <param name="Path">Only a name, if there is a <see cref="Map"/>.</param>
/// <param name="Format">Whose convention the file follows, if it is a bare matrix.</param>
internal sealed record StartingPose(string? Path, string? Format = null)
{
    public Affine? Map { get; init; }

    /// <summary>For an upload: refuses a file that refers to another.</summary>
    public bool SelfContained { get; init; }

    /// <summary>What had to be guessed in the file.</summary>
    public string? Warning { get; init; }

    /// <summary>
    /// For the command line that a result gives. Null if there is only a format, as a default for a cohort's rows.
    /// </summary>
    public string? Name => Path ?? (Map is null ? null : "YOUR-INITIAL-FILE");

    /// <summary>With its <see cref="Map"/>.</summary>
    public StartingPose Read(Func<TransformFrames> frames)
    {
        if (Map is not null || Path is null)
            return this;
        var (map, warning) = TransformFile.Read(Path, Format, frames(), SelfContained);
        return this with { Map = map, Warning = warning };
    }
}
