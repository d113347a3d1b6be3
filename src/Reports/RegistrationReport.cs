using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;

namespace MedReg.Reports;

/// <summary>report.html for a pair of images.</summary>
internal static class RegistrationReport
{
    private sealed record View(ViewPlane Plane, Slice Fixed, Slice Before, Slice After);

    public static string Render(ResultView result, Pose before, Scan fixedScan, Scan movingScan)
    {
        var after = result.Alignment.Transform;
        // The moving image's voxels, as large as they are in the fixed world.
        double scale = Math.Pow(Math.Abs(result.Pose.TangentAt(fixedScan.Grid.Centre).Determinant), 1.0 / result.Dimensions);
        double detail = Math.Min(fixedScan.Grid.FinestSpacing, movingScan.Grid.FinestSpacing / scale);
        var planes = Array.ConvertAll(ViewPlane.For(fixedScan), plane => plane.Resolving(detail));
        var views = Array.ConvertAll(planes, plane => new View(
            plane,
            plane.Cut(fixedScan.Intensity, Pose.Identity),
            plane.Cut(movingScan.Intensity, before),
            plane.Cut(movingScan.Intensity, after)
        ));
        Html Row(string caption, Func<View, Html> content) => ViewRow.Of(views, view => view.Plane, caption, content);
        Html Divided(string title, string first, Func<View, Slice> earlier) =>
            Html.Of(
                $"""
                <section>
                <h2>{title}</h2>
                <p class="note">Fixed in green, moving in magenta: {first} left of the divide, and the result on the right.</p>
                {Row("before | after", view =>
                    Html.Join([
                        Blend(view.Fixed, view.After).ToTag("After"),
                        Blend(view.Fixed, earlier(view)).ToTag("Before", "top"),
                    ])
                )}
                <label>Divide <input type="range" min="0" max="100" value="50"></label>
                </section>
                """
            );
        string unit = result.InPixels.Fixed ? "px" : "mm";
        var deformation = result.Alignment.Deformation is { } found
            ? Html.Join([
                Divided("Before and after the deformation", "the affine part alone", view =>
                    view.Plane.Cut(movingScan.Intensity, result.Pose)
                ),
                new DeformationSection(found, fixedScan, unit).Render([.. views.Select(view => (view.Plane, view.Fixed))]),
            ])
            : Html.Empty;
        Html Histogram(ITransform pose, string when) =>
            Html.Of(
                $"""
                <figure>{JointHistogram(fixedScan, movingScan, pose).ToTag(
                    $"Joint histogram {when}",
                    "pixels"
                )}<figcaption>{when}</figcaption></figure>
                """
            );

        var sections = new ResultSections(result, unit);
        return sections.PageWith(
            fixedScan.Foreground.Body.Extent.Centre,
            Html.Of(
                $"""
                <h2>Checkerboard</h2>
                <p class="note">Squares of the fixed and the registered image. Contours should run on from square to square.</p>
                {Row("after", view => view.Fixed.Checkerboard(view.After).ToTag("Checkerboard after registration"))}
                <h2>Edge overlay</h2>
                <p class="note">The registered image's edges on the fixed image.</p>
                {Row("after", view => view.Fixed.WithEdgesOf(view.After).ToTag("Edges after registration"))}
                {Divided("Before and after", "the starting pose", view => view.Before)}
                {deformation}
                <h2>Joint histograms</h2>
                <p class="note">Fixed intensity to the right, moving intensity upwards, logarithmic.
                Alignment draws the cloud together.</p>
                <div class="row">{Histogram(before, "before")}{Histogram(after, "after")}</div>
                """
            )
        );
    }

    /// <summary>A small edge overlay of the first plane, as PNG.</summary>
    public static byte[] Thumbnail(ITransform pose, Scan fixedScan, Scan movingScan)
    {
        var plane = ViewPlane.For(fixedScan, 200, 200)[0];
        return plane.Cut(fixedScan.Intensity, Pose.Identity).WithEdgesOf(plane.Cut(movingScan.Intensity, pose)).ToPng();
    }

    private static Picture Blend(Slice green, Slice magenta) =>
        new(green.Width, green.Height, (x, y) => Colour.Of(magenta[x, y], green[x, y], magenta[x, y]));

    private static Picture JointHistogram(Scan fixedScan, Scan movingScan, ITransform pose)
    {
        const int Bins = 64;
        int samples = Math.Clamp(fixedScan.Grid.Count, 10_000, 60_000);
        Affine toFixed = fixedScan.Grid.VoxelToWorld.Inverse(),
            toMoving = movingScan.Grid.VoxelToWorld.Inverse();
        var counts = new int[Bins * Bins];
        var random = new RandomStream(0);
        foreach (var place in fixedScan.Foreground.Around.Scatter(samples, ref random))
        {
            var voxel = toMoving.Apply(pose.Apply(place));
            if (!movingScan.Grid.Contains(voxel))
                continue;
            counts[
                (int)movingScan.Intensity.At(voxel) * Bins / 256 * Bins
                    + (int)fixedScan.Intensity.At(toFixed.Apply(place)) * Bins / 256
            ]++;
        }
        return new(Bins, Bins, (x, y) =>
            Colour.Heat(Math.Log(1 + counts[(Bins - 1 - y) * Bins + x]) / Math.Log(samples / 100.0))
        );
    }
}
