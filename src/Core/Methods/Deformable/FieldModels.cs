using MedReg.Core.Geometry;
using MedReg.Core.Methods.Deformable.Discrete;
using MedReg.Core.Transforms;

namespace MedReg.Core.Methods.Deformable;

/// <summary>How a pair is to be deformed.</summary>
/// <param name="Start">The field from which the descent begins; null for zero.</param>
/// <param name="StartSpacing">The descent skips the coarse levels that are not finer than this.</param>
/// <param name="Elasticity">The descent's settings, before the user's smoothness.</param>
/// <param name="Gain">The factor by which the trial field raised the mean agreement.</param>
/// <param name="Missing">What the descent leaves out.</param>
internal sealed record FieldModel(
    DisplacementField? Start,
    double StartSpacing,
    Elasticity Elasticity,
    double Gain,
    MissingTissue Missing
)
{
    public HeldRegions? Held { get; init; }

    /// <summary>Whether neither the field nor scale and shear have full support, so that a rigid pose is used.</summary>
    public bool IsRigid { get; init; }
}

/// <summary>
/// Chooses a pair's <see cref="FieldModel"/>, by fitting rival models without the finest level and scoring them on it.
/// </summary>
internal sealed class FieldModels(FieldFitter fitter, FieldLevel finest, FieldOptions options)
{
    /// <summary>
    /// The odds needed by a model that could also follow a difference of contrast, or shading. Rigid pairs reach 1.7.
    /// </summary>
    private const double DecisiveOdds = 2;

    private readonly FieldPyramid pyramid = fitter.Pyramid;
    private readonly HeldOutLevel heldOut = new(finest, fitter.Pyramid.Radius);

    /// <param name="discrete">The discrete search's field.</param>
    /// <param name="spacing">The spacing of its last level.</param>
    /// <param name="rigid">The rigid map that is nearest to the pose.</param>
    public FieldModel Choose(DisplacementField? discrete, double spacing, Affine rigid)
    {
        TrialField atPose = heldOut.Score(field: null),
            searched = heldOut.Score(discrete);
        var missing = heldOut.FindMissing();
        bool crossModal = options.CrossModal ?? !searched.Agreement.IsOneContrast;
        if (crossModal)
        {
            // Descriptors place a border less exactly than the descent does, so a descent from zero competes with them.
            var local = heldOut.Score(fitter.With(Elasticity.Cautious).Coarse(field: null));
            if (searched.OddsOver(atPose) < DecisiveOdds || searched.OddsOver(local) < Support.Full)
                return NearThePose(atPose, local, heldOut.FindMissing(), rigid);
        }
        int secondFinest = Math.Max(0, pyramid.Count - 2);
        var level = fitter.Open(secondFinest);
        TrialField Trial(double softness, bool isCrossModal) =>
            heldOut.Score(fitter.With(Elasticity.For(softness, isCrossModal)).Trial(level, discrete));
        var soft = Trial(softness: 1, crossModal);
        if (crossModal && options.CrossModal is null)
        {
            // The second feature is kept only with support, since local correlation also follows an inverted contrast.
            var plain = Trial(softness: 1, isCrossModal: false);
            if (soft.OddsOver(plain) < Support.None)
                (soft, crossModal) = (plain, false);
        }
        // The odds are shared between the window and the diffusion, which both differ between the trials.
        double odds = soft.OddsOver(Trial(softness: 0, crossModal)),
            softness = Support.Of(Math.Sqrt(odds));
        var model = new FieldModel(discrete, spacing, Elasticity.For(softness, crossModal), Gain(searched, atPose), missing);
        bool hasFinerDetail =
            searched.Agreement.IsOneContrast && !crossModal && odds >= DecisiveOdds && pyramid.SpacingAt(secondFinest) < spacing;
        return discrete is not null && hasFinerDetail ? ThroughAllLevels(model, discrete, soft) : model;
    }

    private static double Gain(TrialField trial, TrialField atPose) =>
        atPose.Agreement.Mean > 0 ? trial.Agreement.Mean / atPose.Agreement.Mean : 1;

    /// <summary>The cautious descent from zero, which holds the regions that gain little.</summary>
    private FieldModel NearThePose(TrialField atPose, TrialField local, MissingTissue missing, Affine rigid)
    {
        double gain = Gain(local, atPose);
        bool isRigid =
            gain < Support.Full && atPose.Agreement.Mean < Support.Full * heldOut.Score(pyramid.Pose.Inverse() * rigid);
        var model = new FieldModel(Start: null, double.PositiveInfinity, Elasticity.Cautious, gain, missing)
        {
            Held = new(atPose.Agreement, local.Agreement, pyramid.Radius, options.Smoothness),
            IsRigid = isRigid,
        };
        // The trial is continued if it has the final descent's pose, data and stiffness.
        return !isRigid && missing.IsEmpty && options.Smoothness == 1
            ? model with
            {
                Start = local.Field,
                StartSpacing = 0,
            }
            : model;
    }

    /// <summary>
    /// A descent through all coarse levels smooths the discrete field for finer detail. It can also erode that field or follow
    /// shading, so it is kept only if it stays near that field, and beats the soft trial.
    /// </summary>
    private FieldModel ThroughAllLevels(FieldModel model, DisplacementField discrete, TrialField soft)
    {
        var detailed = model.Elasticity with { Diffusion = Elasticity.DetailedDiffusion };
        var thorough = fitter.With(detailed, options.Smoothness) with { Missing = model.Missing, CoarseEffort = 2 };
        var repeated = thorough.Coarse(discrete)!;
        var nodes = discrete.Grid;
        double Change(int node) => (repeated.At(nodes.VoxelToWorld.Apply(nodes.Voxel(node))) - discrete[node]).Length;
        bool isNear = Enumerable.Range(0, nodes.Count).Average(Change) < ShiftCosts.Reach * model.StartSpacing / 2;
        return isNear && heldOut.Score(repeated).OddsOver(soft) > Support.None
            ? model with
            {
                Elasticity = detailed,
                Start = repeated,
                StartSpacing = 0,
            }
            : model;
    }
}
