using MedReg.Core.Imaging;
using MedReg.Core.Transforms;

namespace MedReg.Reports;

/// <summary>The still pictures of one plane, which serve for print and where scripts do not run.</summary>
/// <param name="Plane">Where they lie.</param>
/// <param name="Fixed">The fixed image there.</param>
/// <param name="Checkerboard">Of the fixed and the registered image.</param>
/// <param name="Edges">The registered image's, on the fixed one.</param>
/// <param name="Divided">For each earlier pose, its blend over the result's.</param>
internal sealed record StillViews(ViewPlane Plane, Slice Fixed, Html Checkerboard, Html Edges, Html[] Divided)
{
    public static StillViews Of(ViewPlane plane, Scan fixedScan, Scan movingScan, ITransform found, Pose[] earlier)
    {
        var behind = plane.Cut(fixedScan.Intensity, Pose.Identity);
        var registered = plane.Cut(movingScan.Intensity, found);
        var after = behind.BlendedWith(registered).ToJpegTag("After");
        Html Divided(Pose pose) =>
            Html.Join([after, behind.BlendedWith(plane.Cut(movingScan.Intensity, pose)).ToJpegTag("Before", "top")]);
        return new(
            plane,
            behind,
            behind.Checkerboard(registered).ToJpegTag("Checkerboard after registration"),
            behind.WithEdgesOf(registered).ToJpegTag("Edges after registration", "edges"),
            Array.ConvertAll(earlier, Divided)
        );
    }
}
