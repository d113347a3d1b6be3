using MedReg.Core.Geometry;
using MedReg.Formats.Images;

namespace MedReg.Formats.Dicom;

/// <summary>
/// Derives the grid of a series from its slice positions. Gantry tilt gives a sheared grid, so it needs no resampling. Rows run
/// upwards, as in dcm2niix's output, so that a result applies to either form of the image.
/// </summary>
internal sealed class SliceStack
{
    /// <summary>Slices closer than this, in mm, have the same position.</summary>
    private const double SamePosition = 0.005;

    /// <summary>The largest deviation from even spacing, as a fraction of a step, unless rounding explains more.</summary>
    private const double EvenFraction = 0.02;

    /// <summary>Resampling multiplies the number of slices by at most this.</summary>
    private const int MostRefinement = 16;

    private readonly List<string> warnings = [];

    public SliceStack(DicomSlice[] slices)
    {
        warnings.AddRange(slices.Select(slice => slice.Assumption).OfType<string>().Distinct());
        slices = TiledFrames.OnFirstVolume(VolumeSorter.WithoutTrace(slices, warnings), warnings);
        var first = slices[0];
        var normal = first.Plane.Normal;
        List<List<DicomSlice>> places = [];
        foreach (var slice in slices.OrderBy(slice => normal.Dot(slice.Plane.Corner)))
        {
            if (places.Count == 0 || normal.Dot(slice.Plane.Corner - places[^1][0].Plane.Corner) > SamePosition)
                places.Add([]);
            places[^1].Add(slice);
        }
        if (!first.IsPlaced && places is [var all] && all.Count > 1 && all.TrueForAll(slice => slice.Layout.Frames == 1))
            places = ByNumber(all);
        IsSegmentation = first.Segment is not null;
        Places = IsSegmentation
            ? [.. places.Select(place => place.OrderBy(slice => slice.Time).ToArray())]
            : VolumeSorter.Sorted(places);
        if (
            Places.Any(place =>
                place.Any(slice => (slice.Plane.Corner - place[0].Plane.Corner).Length > first.Plane.Across.Length / 2)
            )
        )
            throw new BadInputException(
                "slices in one plane lie beside each other, as the tiles of a slide or a stitched scan do"
            );
        VolumeCount = IsSegmentation ? 1 : ImageFile.CheckedVolumeCount(Places.Min(place => place.Length));
        if (!IsSegmentation && slices.Length - VolumeCount * places.Count is > 0 and var spare)
            warnings.Add($"{spare} slice(s) repeat a position, or belong to a volume that is incomplete, and are left out");
        if (!first.IsPlaced)
            warnings.Add(
                "its header gives no orientation, so the orientation is a guess (x runs from right to left) and the sides "
                    + "may be swapped"
            );
        if (IsSegmentation && first.Layout.BitsAllocated > 1)
            warnings.Add("its fractions become labels where they exceed a half");
        var up = first.Plane.Down * (first.Tile.Height - 1);
        Corners = Array.ConvertAll(Places, place => place[0].Plane.Corner + up);
        var (origin, step, depth) = FitSliceAxis(first);
        Grid = ImageFile.CheckedGrid(
            first.Tile.Width,
            first.Tile.Height,
            depth,
            new(first.Plane.Across, -first.Plane.Down, step, origin)
        );
    }

    /// <summary>The slices by position along the normal, then by volume.</summary>
    public DicomSlice[][] Places { get; }

    /// <summary>For each position, the first pixel of the last DICOM row, which is the grid's first row.</summary>
    public Vec3[] Corners { get; }

    public Grid Grid { get; }

    public int VolumeCount { get; }

    public bool IsSegmentation { get; }

    /// <summary>Whether the slices are evenly spaced, and so need no resampling.</summary>
    public bool HasUniformCost { get; private set; } = true;

    public IReadOnlyList<string> Warnings => warnings;

    private static List<List<DicomSlice>> ByNumber(List<DicomSlice> slices) =>
        [
            .. slices
                .OrderBy(slice => slice.Time)
                .Select(
                    List<DicomSlice> (slice, i) =>
                        [
                            slice with
                            {
                                Plane = slice.Plane with
                                {
                                    Corner = slice.Plane.Corner + slice.Plane.Normal * (i * slices[0].Thickness),
                                },
                            },
                        ]
                ),
        ];

    private (Vec3 Origin, Vec3 Step, int Depth) FitSliceAxis(DicomSlice first)
    {
        int count = Corners.Length;
        var normal = first.Plane.Normal;
        if (count == 1)
            return (Corners[0], normal * first.Thickness, 1);
        // Fit a least-squares line, which averages out the rounding of the positions.
        double middle = (count - 1) / 2.0;
        var mean = Corners.Aggregate((sum, corner) => sum + corner) / count;
        var step =
            Corners.Select((corner, i) => (corner - mean) * (i - middle)).Aggregate((sum, term) => sum + term)
            / (count * ((double)count * count - 1) / 12);
        double worst = Corners.Select((corner, i) => (corner - mean - step * (i - middle)).Length).Max();
        double rounding = Rounding();
        // Ignore a tilt that is within the rounding error.
        if ((step - normal * step.Dot(normal)).Length * (count - 1) <= 2 * rounding)
            step = normal * step.Dot(normal);
        if (
            worst <= Math.Max(EvenFraction * step.Length, Math.Min(rounding, step.Length / 4))
            && !(IsSegmentation && step.Dot(normal) > 1.5 * first.Thickness)
        )
            return (mean - step * middle, step, count);

        HasUniformCost = false;
        double[] gaps = [.. Corners.Zip(Corners.Skip(1), (below, above) => normal.Dot(above - below)).Order()];
        double length = gaps.Sum();
        double least = IsSegmentation ? Math.Min(gaps[0], first.Thickness) : gaps[0];
        double slack = Math.Max(EvenFraction * least, Math.Min(2 * rounding, least / 4));
        least = IsSegmentation ? least : gaps.TakeWhile(gap => gap <= gaps[0] + slack).Average();
        // If the gaps are multiples of the smallest, keep the slices. Otherwise resample at half the lower-quartile gap.
        bool onLattice = Array.TrueForAll(gaps, gap => Math.Abs(gap - Math.Round(gap / least) * least) <= slack);
        double steps = onLattice ? gaps.Sum(gap => Math.Round(gap / least)) : Math.Round(2 * length / gaps[gaps.Length / 4]);
        int depth = (int)Math.Min(steps, IsSegmentation ? Grid.MaxSide : MostRefinement * count) + 1;
        if (!IsSegmentation)
            warnings.Add(
                $"its slices are unevenly spaced ({gaps[0]:G3} to {gaps[^1]:G3} mm), "
                    + $"and were resampled to steps of {length / (depth - 1):G3} mm"
            );
        return (Corners[0], (Corners[^1] - Corners[0]) / (depth - 1), depth);
    }

    /// <summary>The precision of the positions in mm, inferred from their number of decimals.</summary>
    private double Rounding()
    {
        bool AreMultiples(double unit) =>
            Array.TrueForAll(Places, place =>
                Enumerable
                    .Range(0, 3)
                    .All(axis => place[0].Plane.Corner[axis] / unit is var units && Math.Abs(units - Math.Round(units)) < 1e-6)
            );
        return AreMultiples(0.1) ? 0.1
            : AreMultiples(0.01) ? 0.01
            : 0.001;
    }
}
