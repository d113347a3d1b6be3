using MedReg.Core.Geometry;
using MedReg.Core.Imaging;

namespace MedReg.Core.Transforms;

/// <summary>A deformable result: the field is applied first, then the pose.</summary>
internal sealed record FoundField(DisplacementField Field, Affine Pose, FieldFit Fit)
{
    public ITransform Transform => new TransformChain(Field, new Pose(Pose));
}

/// <summary>Statistics of a deformable registration.</summary>
/// <param name="CrossModal">Whether the cross-modal measure was used, rather than local correlation.</param>
/// <param name="Gain">The factor by which a preliminary field raised the images' local agreement.</param>
/// <param name="Missing">The fraction of an image's foreground that the other image lacks, and that was excluded.</param>
/// <param name="Held">The fraction of the fixed foreground that was held at the pose, since deforming it gained little.</param>
/// <param name="Quality">Statistics of the final field.</param>
internal sealed record FieldFit(bool CrossModal, double Gain, double Missing, double Held, FieldQuality Quality)
{
    /// <summary>The mean of <see cref="TrustMap"/> over the tissue that both images show, from 0 to 1.</summary>
    public required double Trust { get; init; }

    /// <summary>How well the images determine the field, up to <see cref="Volume.Top"/>.</summary>
    public required Volume TrustMap { get; init; }
}

/// <summary>Statistics of a field, without the affine map after it, over sample points in the tissue.</summary>
/// <param name="MeanShift">The mean displacement, in world units.</param>
/// <param name="GreatestShift">The largest displacement, in world units.</param>
/// <param name="LowJacobian">The 1st percentile of the Jacobian determinant.</param>
/// <param name="HighJacobian">The 99th percentile of the Jacobian determinant.</param>
/// <param name="Folds">The number of nodes in the whole grid at which the field folds.</param>
/// <param name="RoundTrip">The mean inverse-consistency error |inverse(forward(p)) - p|, in voxels.</param>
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
            // Where the inverse is undefined, the error is the whole displacement.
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
