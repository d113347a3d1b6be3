using System.Text.RegularExpressions;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Formats.Text;

namespace MedReg.Formats.Images;

/// <summary>
/// The true places of a series' slices, from dcm2niix's log. Its own correction of gantry tilt (in 1.0.20220720) misplaces
/// voxels by centimetres, so only its plain stack of pixels is used. Tilt becomes a sheared grid, which costs no blur.
/// </summary>
/// <param name="Column">The step from one column to the next, in RAS.</param>
/// <param name="Row">The step from one row to the next.</param>
/// <param name="Corners">Where the first voxel of each stacked slice lies.</param>
internal sealed partial record SliceStack(Vec3 Column, Vec3 Row, Vec3[] Corners)
{
    /// <summary>Null unless the log accounts for every slice, and for the stack's origin.</summary>
    public static SliceStack? From(string log, string series, Grid stacked)
    {
        static Vec3 Ras(double[] values, int start) =>
            Affine.RasToLps.Apply(new(values[start], values[start + 1], values[start + 2]));
        var slices = SliceEntry().Matches(log).Where(match => match.Groups["series"].Value == series).ToList();
        if (slices.Count == 0)
            return null;
        double[] Field(Match slice, string name, int count) =>
            Numbers.List(slice.Groups[name].Value.Replace('x', ' '), "dcm2niix's log", count);
        double[] orientation = Field(slices[0], "orientation", 6),
            spacing = Field(slices[0], "spacing", 3);
        Vec3 column = Ras(orientation, 0) * spacing[0],
            row = Ras(orientation, 3) * spacing[1],
            normal = column.Cross(row);
        Vec3[] corners = [.. slices.Select(slice => Ras(Field(slice, "position", 3), 0)).Distinct().OrderBy(normal.Dot)];
        if (corners.Length != stacked.Depth || corners.Length < 2)
            return null;

        // dcm2niix may reverse the rows and the slices.
        SliceStack upright = new(column, row, corners),
            flipped = new(column, -row, Array.ConvertAll(corners, corner => corner + row * (stacked.Height - 1)));
        SliceStack[] layouts =
        [
            upright,
            flipped,
            upright with
            {
                Corners = [.. corners.Reverse()],
            },
            flipped with
            {
                Corners = [.. flipped.Corners.Reverse()],
            },
        ];
        return Array.Find(layouts, layout => (layout.Corners[0] - stacked.VoxelToWorld.Shift).Length < 0.1);
    }

    public ImageFile Rebuild(ImageFile stacked)
    {
        var span = Corners[^1] - Corners[0];
        double[] places = Array.ConvertAll(Corners, corner => (corner - Corners[0]).Dot(span) / span.Dot(span));
        double[] gaps = [.. places.Zip(places.Skip(1), (below, above) => above - below).Order()];
        bool even = gaps[^1] - gaps[0] < 0.02 * gaps[0];
        // Half the thin slices' step keeps their detail through the interpolation.
        int depth = even ? places.Length : (int)Math.Min(8 * places.Length, Math.Round(2 / gaps[gaps.Length / 4])) + 1;
        var grid = ImageFile.CheckedGrid(
            stacked.Grid.Width,
            stacked.Grid.Height,
            depth,
            new(Column, Row, span / (depth - 1), Corners[0])
        );
        return stacked with
        {
            Grid = grid,
            Volumes = stacked.Volumes.Select(volume =>
                volume with
                {
                    Grid = grid,
                    Voxels = even ? volume.Voxels : Evened(volume.Voxels, places, grid),
                }
            ),
            Warnings = even ? [] : [$"its slices are unevenly spaced, and were resampled to steps of {grid.Spacing.Z:G3} mm"],
        };
    }

    private static Voxels Evened(Voxels stacked, double[] places, Grid grid)
    {
        var voxels = Voxels.Allocate(stacked.Type, grid.Count);
        int area = grid.Width * grid.Height;
        for (int z = 0, below = 0; z < grid.Depth; z++)
        {
            double place = (double)z / (grid.Depth - 1);
            while (below < places.Length - 2 && places[below + 1] <= place)
                below++;
            double weight = (place - places[below]) / (places[below + 1] - places[below]);
            for (int i = 0; i < area; i++)
                voxels[z * area + i] = (1 - weight) * stacked[below * area + i] + weight * stacked[(below + 1) * area + i];
        }
        return voxels;
    }

    [GeneratedRegex(
        @"^ patient position \(0020,0032\)(?<position>.*)\n(?: patient position end.*\n)?"
            + @" orient \(0020,0037\)(?<orientation>.*)\n acq \d+ img -?\d+ ser (?<series>\d+) dim \S+ mm (?<spacing>\S+)",
        RegexOptions.Multiline
    )]
    private static partial Regex SliceEntry();
}
