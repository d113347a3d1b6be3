namespace MedReg.Formats.Stored;

/// <summary>The content of mosaic.json. Views are counted from 0, in the order given.</summary>
internal sealed record MosaicRecord(
    int FormatVersion,
    string Verdict,
    string[] Reasons,
    int Reference,
    int[] Size,
    MosaicViewRecord[] Views,
    MosaicPairRecord[] Pairs
)
{
    public const int CurrentVersion = 1;
}

/// <summary><paramref name="Result"/> names the file with its transform; null if the view was left out.</summary>
internal sealed record MosaicViewRecord(string Path, string? Result, string? Sha256 = null);

/// <summary>
/// A pair that was used: the fraction of the first view that overlaps, and how far the layout departs from the pair's own
/// registration.
/// </summary>
internal sealed record MosaicPairRecord(int First, int Second, double Overlap, double Misfit);
