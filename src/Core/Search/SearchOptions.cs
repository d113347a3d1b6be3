namespace MedReg.Core.Search;

/// <summary>Every choice that can change a result. The defaults here are the program's.</summary>
internal sealed record SearchOptions
{
    /// <summary>A name in <see cref="ModelCatalog"/>.</summary>
    public string Transform { get; init; } = "rigid";

    /// <summary>A name in <see cref="FeatureCatalog"/>, or auto.</summary>
    public string Feature { get; init; } = "auto";

    /// <summary>The reach of the edgeness and neighbours features, in world units; null suits each level.</summary>
    public double? Radius { get; init; }

    /// <summary>A name in <see cref="MetricCatalog"/>.</summary>
    public string Metric { get; init; } = "mi";

    public string Optimizer { get; init; } = "genetic";

    /// <summary>A name in <see cref="Search.Effort.All"/>.</summary>
    public string Effort { get; init; } = "normal";

    /// <summary>In degrees from the initial pose; null allows all.</summary>
    public double? MaxRotation { get; init; }

    /// <summary>In world units from the initial pose; null allows all.</summary>
    public double? MaxShift { get; init; }

    public bool AllowReflection { get; init; }

    public long Seed { get; init; } = 1;

    public PoseLimits Limits(Pose initial) => new(
        initial, MaxRotation is < 180 ? MaxRotation.Value * Rotations.RadiansPerDegree : Math.PI, MaxShift ?? double.PositiveInfinity, AllowReflection);

    public void Validate()
    {
        _ = (ModelCatalog.All[Transform], MetricCatalog.All[Metric], Search.Effort.All[Effort], Feature == "auto" ? null : FeatureCatalog.All[Feature]);
        if (Optimizer != "genetic") throw new BadInputException($"unknown optimizer '{Optimizer}'; choose from genetic");
        if (Radius is { } radius && !(radius > 0 && double.IsFinite(radius))) throw new BadInputException("--radius must be a positive number");
        if (MaxRotation is { } degrees && !(degrees is >= 0 and <= 180)) throw new BadInputException("--max-rotation must be from 0 to 180 degrees");
        if (MaxShift is { } shift && !(shift >= 0 && double.IsFinite(shift))) throw new BadInputException("--max-shift must be zero or a positive number");
    }
}
