using System.Text.Json;
using System.Text.Json.Serialization;
using MedReg.Core.Metrics;
using MedReg.Core.Projection;

namespace MedReg.Formats;

/// <summary>The JSON files that particular methods need: priors and C-arm geometries.</summary>
internal static class MethodFiles
{
    public static string ToJson(JointPrior prior) => JsonSerializer.Serialize(prior, MethodJson.Default.JointPrior) + "\n";

    public static JointPrior ReadPrior(string path) =>
        VersionedJson.Read(path, "a medreg prior", JointPrior.CurrentVersion, MethodJson.Default.JointPrior) is var prior
        && prior.IsSound()
        && prior.FixedWindow.High > prior.FixedWindow.Low
        && prior.MovingWindow.High > prior.MovingWindow.Low
            ? prior
            : throw new BadInputException($"{path}: the prior is damaged");

    public static CArm ReadGeometry(string path) =>
        VersionedJson.Read(path, "a C-arm geometry", CArm.CurrentVersion, MethodJson.Default.CArm);
}

// People write geometries by hand, and a misspelt angle must not pass for zero.
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true,
    UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow
)]
[JsonSerializable(typeof(JointPrior))]
[JsonSerializable(typeof(CArm))]
internal sealed partial class MethodJson : JsonSerializerContext;
