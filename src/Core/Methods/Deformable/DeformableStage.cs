using MedReg.Core.Imaging;
using MedReg.Core.Methods.Deformable.Discrete;
using MedReg.Core.Numerics;
using MedReg.Core.Optimisation;
using MedReg.Core.Transforms;

namespace MedReg.Core.Methods.Deformable;

/// <summary>
/// Finds the field that is applied before the best pose. A discrete search gives a first field, and a descent finishes it, with
/// the measure and the stiffness that <see cref="FieldModels"/> chooses.
/// </summary>
/// <param name="fixedScan">The fixed image.</param>
/// <param name="movingScan">The moving image.</param>
/// <param name="options">The user's stiffness and measure.</param>
/// <param name="rigidPlan">The same pair's rigid registration. It is run only if the pair proves rigid.</param>
internal sealed class DeformableStage(Scan fixedScan, Scan movingScan, FieldOptions options, Func<RegistrationPlan> rigidPlan)
    : IStage
{
    public int Rounds => 1;

    /// <summary>The stage takes about three times as long as the search before it.</summary>
    public int Weight => 60;

    /// <summary>A field is never stored in a checkpoint.</summary>
    public bool CanResumeAfter(SearchState state) => false;

    public SearchState Advance(SearchState state, StageContext context)
    {
        var (field, pose, fit) = Find(new(fixedScan, movingScan, state.Population[0].Pose.Affine), context);
        return state with
        {
            Population = [state.Population[0] with { Pose = new(pose) }, .. state.Population.Skip(1)],
            Deformation = field,
            Fit = fit,
            Stage = state.Stage + 1,
        };
    }

    private FoundField Find(PosedPair pair, StageContext context)
    {
        var (compute, cancellation) = (context.Local, context.Cancellation);
        var random = new RandomStream(0);
        var tissue = fixedScan.Foreground.Inside.Scatter(Samples.Count, ref random);
        var search = new DiscreteSearch(fixedScan, movingScan, options.Smoothness, compute.Pool, cancellation);
        var discrete = search.Run(pair.Pose);
        context.Progress(0.25);

        var fitter = new FieldFitter(new(fixedScan, movingScan, pair.Pose), compute, cancellation);
        var finest = fitter.Open(^1);
        var rigid = new RigidPose(pair, tissue);
        var model = new FieldModels(fitter, finest, options).Choose(discrete?.Field, search.Spacing, rigid.Nearest);
        var trust = TrustMap.Of(discrete, pair, model.Held);
        if (model.IsRigid)
        {
            pair = pair with { Pose = rigid.RefinedBy(rigidPlan().RunOn(compute, cancellation).Pose.Affine) };
            fitter = fitter with { Pyramid = new(fixedScan, movingScan, pair.Pose) };
            finest = fitter.Open(^1);
        }
        context.Progress(0.5);

        fitter = fitter.With(model.Elasticity, options.Smoothness) with { Missing = model.Missing, Held = model.Held };
        var coarse = fitter.Coarse(model.Start, model.StartSpacing);
        var field = fitter.Finest(finest, coarse, done => context.Progress(0.5 + done / 2));
        int folds = new FoldRepair(field).Run(compute.Pool, cancellation);

        var movingTissue = movingScan.Foreground.Inside.Scatter(Samples.Count, ref random).Select(pair.Pose.Inverse().Apply);
        int missing = Math.Max(tissue.Count(model.Missing.Contains), movingTissue.Count(model.Missing.Contains));
        var fit = new FieldFit(
            model.Elasticity.CrossModal,
            model.Gain,
            (double)missing / Samples.Count,
            tissue.Average(point => model.Held?.At(point) ?? 0),
            FieldQuality.Of(field, tissue, fixedScan.Grid.FinestSpacing, folds)
        )
        {
            Trust = TrustMap.MeanOver(trust, tissue),
            TrustMap = trust,
        };
        return new(field, pair.Pose, fit);
    }
}
