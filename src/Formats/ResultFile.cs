using System.Text.Json;
using System.Text.Json.Serialization;

namespace MedReg.Formats;

/// <summary>Reads and writes result.json.</summary>
internal static class ResultFile
{
    public const string Name = "result.json";

    public static void Write(Stream stream, ResultRecord result)
    {
        JsonSerializer.Serialize(stream, result, ResultJson.Default.ResultRecord);
        stream.WriteByte((byte)'\n');
    }
}

[JsonSourceGenerationOptions(WriteIndented = true, PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase)]
[JsonSerializable(typeof(ResultRecord))]
internal sealed partial class ResultJson : JsonSerializerContext;
