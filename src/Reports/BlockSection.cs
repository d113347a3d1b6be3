using MedReg.Core.Boxes;
using MedReg.Core.Imaging;
using MedReg.Core.Methods.Deformable.Refinement;

namespace MedReg.Reports;

/// <summary>The part of a large image's report that shows its blocks, and two of them at full resolution.</summary>
/// <param name="scores">The blocks of the finest field.</param>
/// <param name="fixedImage">The fixed image.</param>
/// <param name="registered">The moving image on the same grid.</param>
/// <param name="unit">The unit of the fixed world.</param>
internal sealed class BlockSection(BlockScores scores, BoxSource fixedImage, BoxSource registered, string unit)
{
    /// <summary>The side of a shown place in voxels, and of the map in pixels.</summary>
    private const int Side = 256;

    public Html Render() =>
        scores.Judged.Length == 0
            ? Html.Empty
            : Html.Of(
                $"""
                <h2>Blocks</h2>
                <p class="note">The agreement of {scores.Judged.Length} blocks of the finest field,
                from dark for none to yellow for the best.
                In a volume, each square is the worst block along z. Grey ones hold little or no structure.</p>
                <div class="row"><figure>{Map().ToTag("Agreement of the blocks", "pixels")}</figure></div>
                {Place(scores.Judged[0], "The worst block")}
                {Place(scores.Typical, "The median block")}
                """
            );

    private static Func<int, double> Levels(Image image)
    {
        var (least, greatest) = image.Range();
        var window = least < greatest ? IntensityWindow.Of(image) : new(0, 1);
        return i => 255 * (image[i] - window.Low) / (window.High - window.Low);
    }

    private Picture Map()
    {
        var (nodes, side) = (scores.Layout.Nodes, scores.Layout.Side);
        var worst = scores
            .Judged.DistinctBy(block => (block.Core.X, block.Core.Y))
            .ToDictionary(block => (block.Core.X / side, block.Core.Y / side));
        double step = (double)Math.Max(nodes.Width, nodes.Height) / Side;
        Colour At(int x, int y) =>
            worst.TryGetValue(((int)(x * step) / side, (int)(y * step) / side), out var block)
                ? Colour.Heat(block.Agreement / scores.Judged[^1].Agreement)
                : Colour.Grey(128);
        return new((int)Math.Ceiling(nodes.Width / step), (int)Math.Ceiling(nodes.Height / step), At);
    }

    private Html Place(BlockScore block, string title)
    {
        var centre = scores.CentreOf(block);
        var voxel = fixedImage.Grid.VoxelToWorld.Inverse().Apply(centre);
        var box = new VoxelBox(
            (int)voxel.X - Side / 2,
            (int)voxel.Y - Side / 2,
            Math.Clamp((int)voxel.Z, 0, fixedImage.Grid.Depth - 1),
            Side,
            Side,
            1
        ).Within(fixedImage.Whole);
        var (first, second) = (Levels(fixedImage.Read(box)), Levels(registered.Read(box)));
        Html Figure(string name, Func<int, Colour> colourAt) =>
            Html.Of(
                $"""
                <figure>{new Picture(box.Width, box.Height, (x, y) => colourAt(x + box.Width * y)).ToTag(name, "pixels")}
                <figcaption>{name}</figcaption></figure>
                """
            );
        return Html.Of(
            $"""
            <p class="note">{title} at full resolution, around ({centre.X:G5}, {centre.Y:G5}, {centre.Z:G5}) {unit};
            its agreement is {block.Agreement:G2}.</p>
            <div class="row">
            {Figure("fixed", i => Colour.Grey(first(i)))}
            {Figure("registered", i => Colour.Grey(second(i)))}
            {Figure("fixed in green, registered in magenta", i => Colour.Of(second(i), first(i), second(i)))}
            </div>
            """
        );
    }
}
