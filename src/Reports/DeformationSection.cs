using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Transforms;

namespace MedReg.Reports;

/// <summary>
/// The report section for a deformation field: the warped grid, the Jacobian, the trust and summary statistics.
/// </summary>
internal sealed class DeformationSection(FoundField found, Scan fixedScan, string unit)
{
    /// <summary>The number of grid squares along the longer side of a view.</summary>
    private const int Squares = 30;

    /// <summary>The volume ratio, of expansion or compression, at which the colour saturates.</summary>
    private const double FullRatio = 3;

    private readonly DisplacementField field = found.Field;

    /// <summary>What the text calls the image on which the field lies, and the other.</summary>
    public (string Start, string End) Names { get; init; } = ("fixed one", "moving image");

    public Html Render(IReadOnlyList<(ViewPlane Plane, Slice Fixed)> views) =>
        Html.Of(
            $"""
            <h2>Deformation</h2>
            <p class="note">A square grid of the {Names.End}, warped onto the {Names.Start}.
            The affine part is left out, here and below.</p>
            {ViewRow.Of(
                views,
                view => view.Plane,
                "warped grid",
                view => WarpedGrid(view.Plane, view.Fixed).ToTag("Warped grid")
            )}
            <p class="note">The Jacobian. Red where the {Names.End} is locally larger than the {Names.Start},
            and blue where smaller; the colour saturates at a factor of {FullRatio}. Folds would be yellow.</p>
            {ViewRow.Of(views, view => view.Plane, "Jacobian", view => Jacobian(view.Plane, view.Fixed).ToTag("Jacobian"))}
            <p class="note">How well the images determine the deformation. Green where it can be trusted, and red where the
            match is ambiguous or changes when the images' roles are swapped. Grey where one image has no data.</p>
            {ViewRow.Of(views, view => view.Plane, "trust", view => Trust(view.Plane, view.Fixed).ToTag("Trust"))}
            {Figures()}
            """
        );

    private Html Figures()
    {
        var (mean, greatest, low, high, folds, roundTrip) = found.Fit.Quality;
        string measure = found.Fit.CrossModal ? "local mutual information" : "local correlation";
        return Html.Of(
            $"""
            <table>
            <tr><th>Metric</th><td>{measure}</td></tr>
            <tr><th>Displacement</th><td>{mean:G3} {unit} on average, and at most {greatest:G3}</td></tr>
            <tr><th>Jacobian</th><td>from {low:F2} to {high:F2} in 98 % of the tissue</td></tr>
            <tr><th>Mean trust</th><td>{100 * found.Fit.Trust:F0} %; under 50 % is doubted</td></tr>
            <tr><th>Folded nodes</th><td>{folds:F0}</td></tr>
            <tr><th>Inverse consistency error</th><td>{roundTrip:F4} voxels on average</td></tr>
            </table>
            """
        );
    }

    private Picture WarpedGrid(ViewPlane plane, Slice grey)
    {
        double square = (double)Math.Max(plane.Width, plane.Height) / Squares;
        var toPixels = (plane.PixelToWorld with { Z = plane.PixelToWorld.X.Cross(plane.PixelToWorld.Y) }).Inverse();
        Vec3 Mapped(int x, int y) => toPixels.Apply(field.Apply(plane.PixelToWorld.Apply(new(x, y, 0)))) / square;
        return new(plane.Width, plane.Height, (x, y) =>
        {
            var here = Mapped(x, y);
            var alongX = Mapped(x + 1, y) - here;
            var alongY = Mapped(x, y + 1) - here;
            // The distance to the nearest line is in pixels, so that the line width does not vary with the deformation.
            double Distance(int axis) => Math.Abs(here[axis] - Math.Round(here[axis])) / double.Hypot(alongX[axis], alongY[axis]);
            return Tinted(grey[x, y], new(80, 255, 200), 0.9 - Math.Min(Distance(0), Distance(1)));
        });
    }

    private Picture Jacobian(ViewPlane plane, Slice grey) => new(plane.Width, plane.Height, (x, y) =>
        {
            var point = plane.PixelToWorld.Apply(new(x, y, 0));
            double ratio = JacobianMap.At(field, point, field.Grid.VoxelToWorld, fixedScan.Grid.Dimensions);
            if (ratio <= 0)
                return new(255, 230, 0);
            return Tinted(grey[x, y], ratio > 1 ? new(255, 50, 30) : new(30, 110, 255), Math.Abs(Math.Log(ratio, FullRatio)));
        });

    private Picture Trust(ViewPlane plane, Slice grey)
    {
        var map = found.Fit.TrustMap;
        var toNodes = map.Grid.VoxelToWorld.Inverse() * plane.PixelToWorld;
        return new(plane.Width, plane.Height, (x, y) =>
        {
            var node = toNodes.Apply(new(x, y, 0));
            // The nearest node is used, since interpolating towards one without data would show a rim of low trust.
            double trust = map.Grid.Contains(node) ? map.Values[map.Grid.Nearest(node)] : 0;
            double excess = trust > 0 ? trust / Volume.Top - 0.5 : 0;
            // The tint is at most a half, so that the anatomy stays visible.
            return Tinted(grey[x, y], excess > 0 ? new(40, 220, 90) : new(255, 50, 30), Math.Min(0.5, 2 * Math.Abs(excess)));
        });
    }

    private static Colour Tinted(double grey, Colour tint, double strength)
    {
        const double Dimming = 0.75;
        strength = Math.Clamp(strength, 0, 1);
        double rest = Dimming * grey * (1 - strength);
        return Colour.Of(rest + strength * tint.Red, rest + strength * tint.Green, rest + strength * tint.Blue);
    }
}
