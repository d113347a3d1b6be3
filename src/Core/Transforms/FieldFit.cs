using MedReg.Core.Geometry;

namespace MedReg.Core.Transforms;

/// <summary>A point moves by the field, and then by the pose.</summary>
internal sealed record FoundField(DisplacementField Field, Affine Pose, FieldFit Fit)
{
    public ITransform Transform => new TransformChain(Field, new Pose(Pose));
}

/// <summary>How a deformation was found, and what it does.</summary>
/// <param name="CrossModal">Whether the measure was the one for two contrasts, rather than local correlation.</param>
/// <param name="Gain">How many times a cautious first field raised the images' local agreement.</param>
/// <param name="Missing">What only one image shows, and was left out, as a fraction of that image's body.</param>
/// <param name="Held">The fraction of the fixed body that was held at the pose, because deforming it did not pay.</param>
/// <param name="Quality">Of the field.</param>
internal sealed record FieldFit(bool CrossModal, double Gain, double Missing, double Held, FieldQuality Quality);

/// <summary>A field, without the affine map after it, as measured at points of the tissue.</summary>
/// <param name="MeanShift">In world units, like the next.</param>
/// <param name="GreatestShift">At any of the points.</param>
/// <param name="LowJacobian">The ratio of volumes that one point in a hundred falls below.</param>
/// <param name="HighJacobian">The ratio that as many exceed.</param>
/// <param name="Folds">The nodes, anywhere, at which the field turns space over.</param>
/// <param name="RoundTrip">The mean error of going there and back, in voxels.</param>
internal sealed record FieldQuality(
    double MeanShift,
    double GreatestShift,
    double LowJacobian,
    double HighJacobian,
    int Folds,
    double RoundTrip
)
{
    private const double Tail = 0.01;

    public static FieldQuality Of(DisplacementField field, Vec3[] tissue, double voxel, int folds)
    {
        double[] shifts = Array.ConvertAll(tissue, point => field.At(point).Length);
        double[] jacobians = [.. tissue.Select(point => field.TangentAt(point).Determinant).Order()];
        var inverse = field.Inverse(default);
        double RoundTrip(Vec3 point)
        {
            var there = field.Apply(point);
            var back = inverse.Apply(there);
            // With no way back, a point stays where it landed.
            return ((back.IsFinite ? back : there) - point).Length;
        }
        int tail = (int)(Tail * tissue.Length);
        return new(
            shifts.Average(),
            shifts.Max(),
            jacobians[tail],
            jacobians[^(tail + 1)],
            folds,
            tissue.Average(RoundTrip) / voxel
        );
    }
}
