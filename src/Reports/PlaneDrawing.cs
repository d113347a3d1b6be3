using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Transforms;

namespace MedReg.Reports;

/// <summary>Draws a section's plane within a volume.</summary>
internal sealed class PlaneDrawing(Grid section, Scan volume, Affine sectionToVolume)
{
    /// <summary>The side of the drawing of the box, and its margin for labels, in pixels.</summary>
    private const int Side = 460,
        Margin = 24;

    /// <summary>Half the width of a trace, in pixels.</summary>
    private const double TraceRadius = 0.9;

    /// <summary>Directions towards the viewer, all from above and the front. The one that best faces the plane is used.</summary>
    private static readonly Vec3[] Viewpoints =
    [
        new(0.5, 0.75, 0.42),
        new(-0.5, 0.75, 0.42),
        new(0.8, 0.4, 0.42),
        new(0.35, 0.55, 0.75),
    ];

    private readonly Affine volumeToPixel = (sectionToVolume * section.VoxelToWorld).Inverse();

    /// <summary>The plane's trace on three orthogonal views through a point of the section.</summary>
    public Html Traces(Vec3 through)
    {
        var frame = ViewFrame.Of(volume);
        frame = frame with { Focus = frame.ToWorld.Inverse().Apply(sectionToVolume.Apply(through)) };
        return ViewRow.Of(frame.Planes(), view => view, "trace", view => Trace(view).ToJpegTag("The plane's trace"));
    }

    /// <summary>An orthographic drawing of the volume's box, with the section's picture in its place.</summary>
    public Html InBox(ViewPlane view, Picture picture)
    {
        var placed = sectionToVolume * view.PixelToWorld * Affine.Translation(new(-0.5, -0.5, 0));
        var normal = Slab.NormalOf(placed);
        var towards = Viewpoints.MaxBy(direction => Math.Abs(direction.Dot(normal))).Normalised();
        var right = Vec3.Axis(2).Cross(towards).Normalised();
        var project = new Affine(right, right.Cross(towards), towards, default).Transposed();
        var corners = volume.Grid.Corners();
        Vec3[] outline = [default, new(view.Width, 0, 0), new(view.Width, view.Height, 0), new(0, view.Height, 0)];
        var bounds = Box.Around(corners.Concat(outline.Select(placed.Apply)).Select(project.Apply));
        double zoom = (Side - 2 * Margin) / Math.Max(bounds.Size.X, bounds.Size.Y);
        var toPage = (Affine.Scaling(zoom, dimensions: 3) * project) with
        {
            Shift = new Vec3(Margin, Margin, 0) - bounds.Low * zoom,
        };

        int farthest = Enumerable.Range(0, corners.Length).MinBy(i => corners[i].Dot(towards));
        // Corners whose numbers differ in one bit share an edge.
        var edges = Enumerable
            .Range(0, corners.Length)
            .SelectMany(i => Enumerable.Range(0, 3).Select(bit => (From: i, To: i | (1 << bit))));
        string At(Vec3 point) => $"{toPage.Apply(point).X:F1} {toPage.Apply(point).Y:F1}";
        string Edges(Func<int, int, bool> which) =>
            string.Concat(
                edges.Where(e => e.From != e.To && which(e.From, e.To)).Select(e => $"M{At(corners[e.From])}L{At(corners[e.To])}")
            );
        var box = Box.Around(corners);
        Html Label(int axis)
        {
            var face = toPage.Apply(box.Centre + Vec3.Axis(axis) * (box.Size[axis] / 2));
            var outwards = (toPage.Column(axis) with { Z = 0 }).Normalised();
            var (tip, letter) = (face + outwards * (0.4 * Margin), face + outwards * (0.75 * Margin));
            return Html.Of(
                $"""
                <path d="M{face.X} {face.Y}L{tip.X} {tip.Y}" stroke="#1b62b0" stroke-width="2"/>
                <text x="{letter.X - 4}" y="{letter.Y + 4}" style="fill:#1b62b0;font-weight:bold">{"RAS"[axis..(axis + 1)]}</text>
                """
            );
        }
        var (x, y, _, origin) = toPage * placed;
        return Html.Of(
            $"""
            <svg xmlns="http://www.w3.org/2000/svg" width="{Side}" viewBox="0 0 {Side} {bounds.Size.Y * zoom + 2 * Margin}"
              role="img" aria-label="The section in the volume's box" fill="none">
            <path d="{Edges((a, b) => a == farthest || b == farthest)}" stroke="#aab3bf" stroke-dasharray="4 3"/>
            <g transform="matrix({x.X:F5} {x.Y:F5} {y.X:F5} {y.Y:F5} {origin.X} {origin.Y})">
            <image width="{view.Width}" height="{view.Height}" opacity="0.9" href="{Html.DataUrl("image/png", picture.ToPng())}"/>
            <rect width="{view.Width}" height="{view.Height}" stroke="#ff781e" stroke-width="2"
              vector-effect="non-scaling-stroke"/>
            </g>
            <path d="{Edges((a, b) => a != farthest && b != farthest)}" stroke="#5b6675"/>
            {Enumerable.Range(0, 3).Select(Label)}
            </svg>
            """
        );
    }

    private Picture Trace(ViewPlane view)
    {
        var grey = view.Cut(volume.Intensity, Pose.Identity);
        var toPixel = volumeToPixel * view.PixelToWorld;
        // The distance from the plane changes by this much for each pixel across the trace.
        double slope = double.Hypot(toPixel.X.Z, toPixel.Y.Z);
        return new(view.Width, view.Height, (x, y) =>
        {
            var pixel = toPixel.Apply(new(x, y, 0));
            return Math.Abs(pixel.Z) >= TraceRadius * slope ? Colour.Grey(grey[x, y])
                : section.Contains(pixel with { Z = 0 }) ? new(255, 120, 30)
                : new(60, 140, 255);
        });
    }
}
