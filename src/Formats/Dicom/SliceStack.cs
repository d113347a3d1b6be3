using MedReg.Core.Geometry;
using MedReg.Formats.Images;

namespace MedReg.Formats.Dicom;

/// <summary>
/// The grid of a series, from its slices' own positions. Gantry tilt becomes a sheared grid, which costs no blur. The rows
/// run upwards, as in dcm2niix's files, so that results for either fit both.
/// </summary>
internal sealed class SliceStack
{
    /// <summary>Slices nearer than this, in mm, are at one place.</summary>
    private const double SamePlace = 0.005;

    /// <summary>
    /// A stack is even if no slice is further from its place than this fraction of a step, or than rounding explains.
    /// </summary>
    private const double EvenFraction = 0.02;

    /// <summary>Resampling makes at most so many slices of each.</summary>
    private const int MostRefinement = 16;

    private readonly List<string> warnings = [];

    public SliceStack(DicomSlice[] slices)
    {
        slices = SiemensMosaic.OnFirstVolume(slices, warnings);
        var first = slices[0];
        var normal = first.Plane.Normal;
        List<List<DicomSlice>> places = [];
        foreach (var slice in slices.OrderBy(slice => normal.Dot(slice.Plane.Corner)))
        {
            if (places.Count == 0 || normal.Dot(slice.Plane.Corner - places[^1][0].Plane.Corner) > SamePlace)
                places.Add([]);
            places[^1].Add(slice);
        }
        if (!first.IsPlaced && places is [var all] && all.Count > 1 && all.TrueForAll(slice => slice.Layout.Frames == 1))
            places = ByNumber(all);
        if (first.Segment is null)
            places = WholeVolumes(places);
        Places = [.. places.Select(place => place.OrderBy(slice => slice.Time).ToArray())];
        if (
            places.Exists(place =>
                place.Exists(slice => (slice.Plane.Corner - place[0].Plane.Corner).Length > first.Plane.Across.Length / 2)
            )
        )
            throw new BadInputException(
                "slices in one plane lie beside each other, as the tiles of a slide or a stitched scan do"
            );
        IsSegmentation = first.Segment is not null;
        VolumeCount = IsSegmentation ? 1 : ImageFile.CheckedVolumeCount(places.Min(place => place.Count));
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
        var (origin, step, depth) = Lay(first);
        Grid = ImageFile.CheckedGrid(
            first.Tile.Width,
            first.Tile.Height,
            depth,
            new(first.Plane.Across, -first.Plane.Down, step, origin)
        );
    }

    /// <summary>Along the normal; at each, the slices in the order of their volumes.</summary>
    public DicomSlice[][] Places { get; }

    /// <summary>Of each place's last row, which is the grid's first.</summary>
    public Vec3[] Corners { get; }

    public Grid Grid { get; }

    public int VolumeCount { get; }

    public bool IsSegmentation { get; }

    /// <summary>Whether each place is a slice of the grid as it is.</summary>
    public bool IsEven { get; private set; } = true;

    public IReadOnlyList<string> Warnings => warnings;

    /// <summary>A volume that lacks a slice must not borrow the next one's.</summary>
    private static List<List<DicomSlice>> WholeVolumes(List<List<DicomSlice>> places)
    {
        int least = places.Min(place => place.Count);
        if (places.TrueForAll(place => place.Count == least))
            return places;
        static (double, double, double) VolumeOf(DicomSlice slice) => (slice.Time.Item1, slice.Time.Item2, slice.Time.Item3);
        var whole = places[0].Select(VolumeOf).ToHashSet();
        foreach (var place in places)
            whole.IntersectWith(place.CountBy(VolumeOf).Where(volume => volume.Value == 1).Select(volume => volume.Key));
        if (whole.Count > 0)
            return places.ConvertAll(place => place.FindAll(slice => whole.Contains(VolumeOf(slice))));
        // Otherwise a few positions were scanned twice, or nothing tells which volume is short.
        return 2 * places.Count(place => place.Count == least) > places.Count
            ? places
            : throw new BadInputException("slices are missing from some of its volumes, and the headers do not say from which");
    }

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

    private (Vec3 Origin, Vec3 Step, int Depth) Lay(DicomSlice first)
    {
        int count = Corners.Length;
        var normal = first.Plane.Normal;
        if (count == 1)
            return (Corners[0], normal * first.Thickness, 1);
        // The least-squares line, on which the rounding of single positions averages out.
        double middle = (count - 1) / 2.0;
        var mean = Corners.Aggregate((sum, corner) => sum + corner) / count;
        var step =
            Corners.Select((corner, i) => (corner - mean) * (i - middle)).Aggregate((sum, term) => sum + term)
            / (count * ((double)count * count - 1) / 12);
        double worst = Corners.Select((corner, i) => (corner - mean - step * (i - middle)).Length).Max();
        double rounding = Rounding();
        // A tilt that rounding explains is none.
        if ((step - normal * step.Dot(normal)).Length * (count - 1) <= 2 * rounding)
            step = normal * step.Dot(normal);
        if (
            worst <= Math.Max(EvenFraction * step.Length, Math.Min(rounding, step.Length / 4))
            && !(IsSegmentation && step.Dot(normal) > 1.5 * first.Thickness)
        )
            return (mean - step * middle, step, count);

        IsEven = false;
        double[] gaps = [.. Corners.Zip(Corners.Skip(1), (below, above) => normal.Dot(above - below)).Order()];
        double length = gaps.Sum();
        double least = IsSegmentation ? Math.Min(gaps[0], first.Thickness) : gaps[0];
        double slack = Math.Max(EvenFraction * least, Math.Min(2 * rounding, least / 4));
        least = IsSegmentation ? least : gaps.TakeWhile(gap => gap <= gaps[0] + slack).Average();
        // If slices are only missing, every one that is there stays as it is. Otherwise half the thin step keeps the detail.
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

    /// <summary>How far the decimals that the positions were written with can put one off, in mm.</summary>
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
