using System.Text.Json.Serialization;
using MedReg.Core.Methods;
using MedReg.Core.Transforms;

namespace MedReg.Formats.Stored;

/// <summary>
/// A deformable result's map: a point moves by the field in <see cref="File"/>, and then by <see cref="Affine"/>.
/// </summary>
internal sealed record DeformationRecord
{
    /// <summary>
    /// Only a deformation with a <see cref="Refinement"/> has the later version, so that earlier releases read the others.
    /// </summary>
    public const int WholeVersion = 1,
        RefinedVersion = 2;

    public required int FormatVersion { get; init; }

    /// <summary>The field's file name, in the same folder as the record.</summary>
    public required string File { get; init; }
    public required string Sha256 { get; init; }

    /// <summary>The field's grid, with more digits than the file's header has.</summary>
    public required int[] Size { get; init; }
    public required double[][] VoxelToWorld { get; init; }
    public required double[][] Affine { get; init; }
    public required FieldFitRecord Fit { get; init; }

    /// <summary>Finer fields that are applied first; null unless an image is large.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public RefinementRecord? Refinement { get; init; }

    /// <summary>The file's bytes, once it has been made or read.</summary>
    [JsonIgnore]
    public byte[]? Content { get; init; }
}

/// <summary>See <see cref="FieldFit"/> and <see cref="FieldQuality"/>. Release 1.1.0 has no trust.</summary>
internal sealed record FieldFitRecord(
    string Measure,
    double Gain,
    double Missing,
    double Held,
    double MeanShift,
    double GreatestShift,
    double LowJacobian,
    double HighJacobian,
    int Folds,
    double RoundTrip,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] double? Trust = null
)
{
    public static FieldFitRecord Of(FieldFit fit)
    {
        var (mean, greatest, low, high, folds, roundTrip) = fit.Quality;
        return new(
            SearchOptions.FieldMeasures.NameOf(fit.CrossModal ? FieldMeasure.LocalInformation : FieldMeasure.LocalCorrelation),
            fit.Gain,
            fit.Missing,
            fit.Held,
            mean,
            greatest,
            low,
            high,
            folds,
            roundTrip,
            fit.Trust
        );
    }
}
