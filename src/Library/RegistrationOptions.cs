using MedReg.Core.Search;

namespace MedReg;

/// <summary>The choices of <c>medreg register</c>, with the same names and defaults.</summary>
public sealed record RegistrationOptions
{
    private static readonly SearchOptions Defaults = new();

    /// <summary>translation, rigid, similarity, scaled or affine.</summary>
    public string Transform { get; init; } = Defaults.Transform;

    /// <summary>What is compared, such as auto, intensity or gradient.</summary>
    public string Feature { get; init; } = Defaults.Feature;

    /// <summary>quick, normal or thorough.</summary>
    public string Effort { get; init; } = Defaults.Effort;

    /// <summary>The same images, options and seed give the same bits.</summary>
    public long Seed { get; init; } = Defaults.Seed;

    /// <summary>How many threads to use. It never changes the result.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;
}
