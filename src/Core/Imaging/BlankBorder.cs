namespace MedReg.Core.Imaging;

/// <summary>
/// The constant region at a scan's border that cuts through tissue: padding, the outside of an ultrasound fan, or a stripped
/// skull. A real edge rises through partial volumes, whereas the first voxel behind a cut is already tissue.
/// </summary>
internal sealed class BlankBorder
{
    /// <summary>A voxel is tissue if it differs from the blank by this fraction of the mean difference.</summary>
    private const double TissueContrast = 0.25;

    /// <summary>
    /// A face is cut if this fraction of its rows runs from blank into tissue, and most of those do so abruptly.
    /// </summary>
    private const double LeastRows = 0.25;

    /// <summary>The least length of a blank run, and the voxels that are examined behind it.</summary>
    private const int Run = 3;

    /// <summary>The most rows along each side of a face that are examined.</summary>
    private const int RowsPerSide = 32;

    /// <summary>The greatest ratio of two foregrounds' sizes with one outline. A head is more than twice its brain.</summary>
    private const double SameSize = 1.5;

    private readonly Scan scan;
    private readonly List<(int Face, byte Blank)> cuts = [];

    private BlankBorder(Scan scan)
    {
        this.scan = scan;
        for (int face = 0; face < 2 * scan.Grid.Dimensions; face++)
        {
            if (CutAt(face) is { } blank)
                cuts.Add((face, blank));
        }
        // Thick slices make real edges abrupt too, so a cut at only a few faces must be padding, which ends in a plane.
        if (!Surrounds)
            cuts.RemoveAll(cut => !EndsInPlane(cut.Face, cut.Blank));
    }

    /// <summary>Whether the blank surrounds the content, whose outline may then be anatomy.</summary>
    private bool Surrounds => cuts.Count > scan.Grid.Dimensions;

    /// <summary>
    /// Marks each scan's blank border as having no data. A border that surrounds the content is kept, since the other scan may
    /// show the same outline, unless that scan is larger and has no such border: a head against a stripped brain or a fan.
    /// </summary>
    public static (Scan Fixed, Scan Moving) LeaveOut(Scan fixedScan, Scan movingScan)
    {
        static Scan Of(BlankBorder own, BlankBorder other)
        {
            bool isExceeded = !other.Surrounds && other.scan.Foreground.Body.Size >= SameSize * own.scan.Foreground.Body.Size;
            return own.Surrounds && !isExceeded ? own.scan : own.Removed();
        }
        BlankBorder first = new(fixedScan),
            second = new(movingScan);
        return (Of(first, second), Of(second, first));
    }

    /// <summary>The first voxel of each row that runs inwards from a face, of at most so many along each side.</summary>
    private (int[] Starts, int Step, int Length) Rows(int face, int mostPerSide)
    {
        var grid = scan.Grid;
        int[] strides = [1, grid.Width, grid.Width * grid.Height];
        int axis = face / 2,
            length = grid.Size(axis);
        int[] Along(int side)
        {
            int count = Math.Min(mostPerSide, grid.Size(side));
            return [.. Enumerable.Range(0, count).Select(i => (2 * i + 1) * grid.Size(side) / (2 * count) * strides[side])];
        }
        int origin = face % 2 * (length - 1) * strides[axis];
        int[] inner = Along(axis == 0 ? 1 : 0);
        int[] starts = [.. Along(axis == 2 ? 1 : 2).SelectMany(outer => inner.Select(offset => origin + outer + offset))];
        return (starts, face % 2 == 0 ? strides[axis] : -strides[axis], length);
    }

    private int BlankRun(int start, int step, int length, byte blank)
    {
        byte[] values = scan.Intensity.Values;
        int run = 0;
        while (run < length && values[start + run * step] == blank)
            run++;
        return run;
    }

    private bool EndsInPlane(int face, byte blank)
    {
        var (starts, step, length) = Rows(face, RowsPerSide);
        int[] runs = [.. starts.Select(start => BlankRun(start, step, length, blank)).Where(run => run < length)];
        int least = runs.Min();
        return least > 0 && runs.Count(run => run == least) > LeastRows * runs.Length;
    }

    /// <summary>The blank value in front of a face's cut; null if the face has none.</summary>
    private byte? CutAt(int face)
    {
        byte[] values = scan.Intensity.Values;
        var (starts, step, length) = Rows(face, RowsPerSide);
        var counts = new int[Volume.Top + 1];
        foreach (int start in starts)
            counts[values[start]]++;
        byte blank = (byte)counts.AsSpan().IndexOf(counts.Max());
        // White is the ground of a slide, where the outline of the tissue is real.
        if (blank == Volume.Top)
            return null;

        List<(int First, int Greatest)> edges = [];
        long total = 0;
        int others = 0,
            blanks = 0,
            rows = 0;
        foreach (int start in starts)
        {
            int run = BlankRun(start, step, length, blank);
            int Contrast(int along) => Math.Abs(values[start + along * step] - blank);
            int end = length - BlankRun(start + (length - 1) * step, -step, length - run, blank);
            for (int along = run; along < end; along += Run)
            {
                blanks += 1 - Math.Sign(Contrast(along));
                total += Contrast(along);
                others += Math.Sign(Contrast(along));
            }
            rows += run < length ? 1 : 0;
            // A constant value behind the edge is a mask or a label, whose outline is all its information.
            if (run >= Run && run + Run <= length && Contrast(run) != Contrast(run + Run - 1))
                edges.Add((Contrast(run), Enumerable.Range(run, Run).Max(Contrast)));
        }
        // A value that is common within the content too is a dark ground, as in fluorescence.
        if (blanks > LeastRows * others)
            return null;
        double tissue = TissueContrast * total / Math.Max(1, others);
        int reaching = edges.Count(edge => edge.Greatest >= tissue);
        return reaching > LeastRows * rows && 2 * edges.Count(edge => edge.First >= tissue) > reaching ? blank : null;
    }

    /// <summary>
    /// The voxel behind a cut is left out too, as it may be interpolated. The blank is filled, to avoid a false edge.
    /// </summary>
    private Scan Removed()
    {
        if (cuts.Count == 0)
            return scan;
        byte[] values = [.. scan.Intensity.Values];
        byte[] valid = scan.Valid is null ? [.. Enumerable.Repeat((byte)Volume.Top, values.Length)] : [.. scan.Valid.Values];
        foreach (var (face, blank) in cuts)
        {
            var (starts, step, length) = Rows(face, int.MaxValue);
            foreach (int start in starts)
            {
                int run = BlankRun(start, step, length, blank);
                int end = run == 0 ? 0 : Math.Min(length, run + 1);
                byte fill = scan.Intensity.Values[start + Math.Min(end, length - 1) * step];
                for (int along = 0; along < end; along++)
                {
                    valid[start + along * step] = 0;
                    if (fill != blank && (end - along <= Run || values[start + along * step] == blank))
                        values[start + along * step] = fill;
                }
            }
        }
        return valid.AsSpan().ContainsAnyExcept((byte)0) ? new(new(scan.Grid, values), new(scan.Grid, valid)) : scan;
    }
}
