using System.Text.Json;
using System.Text.Json.Serialization;
using MedReg.Core.Results;

namespace MedReg.Formats;

/// <summary>Checkpoints as JSON, whose numbers are read back to the same bits.</summary>
internal static class CheckpointFile
{
    public const string Name = "checkpoint.json";

    private const string What = "a medreg checkpoint";

    public static string ToJson(Checkpoint checkpoint) => JsonSerializer.Serialize(checkpoint, CheckpointJson.Default.Checkpoint);

    public static Checkpoint Parse(string json) =>
        VersionedJson.Parse(json, What, Checkpoint.CurrentVersion, CheckpointJson.Default.Checkpoint);

    public static Checkpoint Read(string path) =>
        VersionedJson.Read(path, What, Checkpoint.CurrentVersion, CheckpointJson.Default.Checkpoint);
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true
)]
[JsonSerializable(typeof(Checkpoint))]
internal sealed partial class CheckpointJson : JsonSerializerContext;
