using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;
using MedReg.Core.Verdict;

namespace MedReg.Reports;

/// <summary>report.html for a pair of images.</summary>
internal static class RegistrationReport
{
    private const int ThumbnailSide = 200;

    public static Html Render(
        ResultView result,
        Pose initial,
        ShownScan fixedSide,
        ShownScan movingSide,
        ComputePool pool,
        Html? blocks = null
    )
    {
        var (fixedScan, movingScan) = (fixedSide.Scan, movingSide.Scan);
        var found = result.Alignment.Transform;
        var centre = fixedScan.Foreground.Body.Extent.Centre;
        var linear = result.Pose.TangentAt(centre);
        var frame = ViewFrame.Of(fixedScan, movingScan, linear);
        // The scale converts the moving image's voxel size to the fixed world.
        double scale = Math.Pow(Math.Abs(linear.Determinant), 1.0 / result.Dimensions);
        double detail = Math.Min(fixedScan.Grid.FinestSpacing, movingScan.Grid.FinestSpacing / scale);
        Pose[] earlier = result.Alignment.Deformation is null ? [initial] : [initial, result.Pose];

        var viewer = new ViewerSection(result, frame, fixedSide, movingSide, pool);
        var planes = frame.Planes();
        var stills = new StillViews[planes.Length];
        var histograms = new Html[2];
        Html Histogram(ITransform pose, string when)
        {
            var picture = JointHistogram(fixedScan, movingScan, pose).ToTag($"Joint histogram {when}", "pixels");
            return Html.Of($"<figure>{picture}<figcaption>{when}</figcaption></figure>");
        }
        Action Still(ViewPlane plane, int i) =>
            () => stills[i] = StillViews.Of(plane.Resolving(detail), fixedScan, movingScan, found, earlier);
        Action[] tasks =
        [
            .. viewer.Tasks,
            .. planes.Select(Still),
            () => histograms[0] = Histogram(initial, "before"),
            () => histograms[1] = Histogram(found, "after"),
        ];
        pool.For(tasks.Length, (i, _) => tasks[i]());

        string unit = result.InPixels.Fixed ? "px" : "mm";
        var deformation = result.Alignment.Deformation is { } field
            ? Html.Join([
                Divided(stills, 1, "Before and after the deformation", "the affine part alone"),
                new DeformationSection(field, fixedScan, unit).Render([.. stills.Select(view => (view.Plane, view.Fixed))]),
            ])
            : Html.Empty;
        var pictures = Html.Of(
            $"""
            {viewer.Render(initial, unit)}
            <h2>Checkerboard</h2>
            <p class="note">Squares of the fixed and the registered image. Contours should be continuous across squares.</p>
            {ViewRow.Of(stills, view => view.Plane, "after", view => view.Checkerboard)}
            <h2>Edge overlay</h2>
            <p class="note">The registered image's edges on the fixed image.</p>
            {ViewRow.Of(stills, view => view.Plane, "after", view => view.Edges)}
            {Divided(stills, 0, "Before and after", "the starting pose")}
            {deformation}{blocks ?? Html.Empty}
            <h2>Joint histograms</h2>
            <p class="note">Fixed intensity to the right, moving intensity upwards, logarithmic.
            Alignment sharpens the histogram.</p>
            <div class="row">{histograms}</div>
            """
        );
        return new ResultSections(result, unit).PageWith(centre, pictures, "viewer.css", "divide.js", "slices.js", "viewer.js");
    }

    /// <summary>A small edge overlay of the main plane, as PNG.</summary>
    public static byte[] Thumbnail(Alignment found, Scan fixedScan, Scan movingScan)
    {
        var frame = ViewFrame.Of(fixedScan, movingScan, found.Pose.TangentAt(fixedScan.Foreground.Body.Extent.Centre));
        var plane = frame.MainPlane(ThumbnailSide);
        return plane
            .Cut(fixedScan.Intensity, Pose.Identity)
            .WithEdgesOf(plane.Cut(movingScan.Intensity, found.Transform))
            .ToPng();
    }

    private static Html Divided(StillViews[] stills, int pose, string title, string first) =>
        Html.Of(
            $"""
            <section>
            <h2>{title}</h2>
            <p class="note">Fixed in green, moving in magenta: {first} left of the divide, and the result on the right.</p>
            {ViewRow.Of(stills, view => view.Plane, "before | after", view => view.Divided[pose])}
            <label class="divide">Divide <input type="range" min="0" max="100" value="50"></label>
            </section>
            """
        );

    private static Picture JointHistogram(Scan fixedScan, Scan movingScan, ITransform pose)
    {
        const int Bins = 64;
        int samples = Math.Clamp(fixedScan.Grid.Count, 10_000, 30_000);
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
