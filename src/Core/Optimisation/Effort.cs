namespace MedReg.Core.Optimisation;

/// <summary>The size of a search.</summary>
/// <param name="Population">A factor on the number of individuals at the coarsest level.</param>
/// <param name="Samples">A factor on the number of samples.</param>
/// <param name="Offspring">Individuals in each generation at the second level, where true and false optima part.</param>
/// <param name="Generations">How many such generations.</param>
internal sealed record Effort(double Population, int Samples, int Offspring, int Generations)
{
    public static readonly Effort Quick = new(Population: 0.3, Samples: 1, Offspring: 16, Generations: 1);
    public static readonly Effort Normal = new(Population: 1, Samples: 1, Offspring: 48, Generations: 2);
    public static readonly Effort Thorough = new(Population: 8, Samples: 8, Offspring: 6144, Generations: 4);

    public static readonly Catalog<Effort> All = new("effort", ("quick", Quick), ("normal", Normal), ("thorough", Thorough));
}
