using MedReg.Core.Evaluation;
using MedReg.Core.Transforms;

namespace MedReg.Core.Methods.Deformable;

/// <summary>Runs the descent on a pyramid's levels.</summary>
internal sealed record FieldFitter(FieldPyramid Pyramid, LocalCompute Compute, CancellationToken Cancellation)
{
    /// <summary>Iterations at the finest level, and twice as many at each other. More change the result very little.</summary>
    private const int Iterations = 30;

    public Elasticity Elasticity { get; private init; } = Elasticity.Cautious;

    public MissingTissue Missing { get; init; } = MissingTissue.None;

    /// <summary>Multiplies the iterations of the coarse levels.</summary>
    public int CoarseEffort { get; init; } = 1;

    public HeldRegions? Held { get; init; }

    /// <param name="elasticity">The settings for a volume.</param>
    /// <param name="smoothness">The user's factor, which trials leave out.</param>
    public FieldFitter With(Elasticity elasticity, double smoothness = 1) =>
        this with
        {
            Elasticity = elasticity.In(Pyramid.Dimensions, smoothness),
        };

    public FieldLevel Open(Index level) => Pyramid.Open(level.GetOffset(Pyramid.Count), Compute, Cancellation);

    /// <summary>Descends on each level that is finer than <paramref name="fittedSpacing"/>, except the finest.</summary>
    public DisplacementField? Coarse(DisplacementField? field, double fittedSpacing = double.PositiveInfinity)
    {
        for (int index = 0; index < Pyramid.Count - 1; index++)
        {
            if (Pyramid.SpacingAt(index) < fittedSpacing)
                field = Descend(Open(index), field, 2 * CoarseEffort * Iterations, progress: null);
        }
        return field;
    }

    /// <summary>A short descent, which is enough to compare settings.</summary>
    public DisplacementField Trial(FieldLevel level, DisplacementField? field) =>
        Descend(level, field, Iterations / 2, progress: null);

    public DisplacementField Finest(FieldLevel level, DisplacementField? field, Action<double> progress) =>
        Descend(level, field, Iterations, progress);

    private DisplacementField Descend(FieldLevel level, DisplacementField? field, int iterations, Action<double>? progress)
    {
        level.StartFrom(field);
        Missing.LeaveOutOf(level);
        new FieldDescent(level, Elasticity, Held?.KeptFractionsOn(level)).Run(iterations, progress);
        return level.ToField();
    }
}
