using System.Text.Json;
using System.Text.Json.Serialization;

namespace MedReg.Formats.Stored;

/// <summary>Checkpoints as JSON, whose numbers are read back to the same bits.</summary>
internal static class CheckpointFile
{
    public const string Name = "checkpoint.json";

    private const string What = "a medreg checkpoint";

    public static string ToJson(CheckpointRecord checkpoint) =>
        JsonSerializer.Serialize(checkpoint, CheckpointJson.Default.CheckpointRecord);

    public static CheckpointRecord Parse(string json) =>
        VersionedJson.Parse(json, What, CheckpointRecord.CurrentVersion, CheckpointJson.Default.CheckpointRecord);

    public static CheckpointRecord Read(string path) =>
        VersionedJson.Read(path, What, CheckpointRecord.CurrentVersion, CheckpointJson.Default.CheckpointRecord);
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true
)]
[JsonSerializable(typeof(CheckpointRecord))]
internal sealed partial class CheckpointJson : JsonSerializerContext;
