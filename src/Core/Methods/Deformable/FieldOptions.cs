namespace MedReg.Core.Methods.Deformable;

/// <param name="Smoothness">The factor on the field's stiffness.</param>
/// <param name="CrossModal">Whether the measure is local MI or local correlation; null to choose by evidence.</param>
internal sealed record FieldOptions(double Smoothness = 1, bool? CrossModal = null)
{
    public static FieldOptions Of(SearchOptions options) =>
        new(options.Smoothness ?? 1, options.FieldMeasure is { } measure ? measure == FieldMeasure.LocalInformation : null);
}
