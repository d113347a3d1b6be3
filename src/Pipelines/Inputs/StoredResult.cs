using MedReg.Core.Transforms;
using MedReg.Formats.Stored;

namespace MedReg.Pipelines.Inputs;

/// <summary>A result that a job puts to use.</summary>
internal sealed record StoredResult(string Path, ResultRecord Record)
{
    public string[] Warnings => Record.Reasons.Length > 0 ? [$"{Path}: this registration was doubtful"] : [];

    /// <summary>From a result.json, or the folder that holds one.</summary>
    public static StoredResult Read(string place)
    {
        string path = ResultFile.Locate(place);
        return new(path, ResultFile.Read(path));
    }

    public Mapping ToMapping(bool inverse) => inverse ? Record.ToMapping().Inverse() : Record.ToMapping();
}
