namespace MedReg.Core.Search;

/// <summary>Factors on the size of the population and on the number of samples.</summary>
internal sealed record Effort(double Population, int Samples)
{
    public static readonly Catalog<Effort> All = new("effort", ("quick", new(0.3, 1)), ("normal", new(1, 1)), ("thorough", new(12, 4)));
}
