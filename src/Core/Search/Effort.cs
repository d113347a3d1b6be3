namespace MedReg.Core.Search;

/// <summary>The size of a search.</summary>
/// <param name="Population">A factor on the number of individuals at the coarsest level.</param>
/// <param name="Samples">A factor on the number of samples.</param>
/// <param name="Brood">Individuals in each generation at the second level, where true and false optima part.</param>
/// <param name="Generations">How many such generations.</param>
internal sealed record Effort(double Population, int Samples, int Brood, int Generations)
{
    public static readonly Catalog<Effort> All = new(
        "effort",
        ("quick", new(0.3, 1, 16, 1)),
        ("normal", new(1, 1, 48, 2)),
        ("thorough", new(8, 8, 6144, 4))
    );
}
