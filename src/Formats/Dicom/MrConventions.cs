namespace MedReg.Formats.Dicom;

/// <summary>Where each vendor states an MR image's echo, kind of value, time step and row order.</summary>
internal static class MrConventions
{
    /// <summary>
    /// The suffix of a series' name for each word of ImageType or FrameType that marks values other than magnitudes.
    /// </summary>
    private static readonly (string Suffix, string[] Words)[] Components =
    [
        ("_fieldmap", ["B0", "B0 MAP", "FIELD_MAP"]),
        ("_water", ["W", "WATER"]),
        ("_fat", ["F", "FAT"]),
        ("_inphase", ["IP", "IN_PHASE"]),
        ("_outphase", ["OP", "OUT_OF_PHASE", "OUT_PHASE", "OPP_PHASE"]),
        ("_ph", ["P", "PHASE", "SW_P"]),
        ("_real", ["R", "REAL"]),
        ("_imaginary", ["I", "IMAGINARY"]),
    ];

    /// <summary>
    /// The computed maps that Philips adds to the series of their source images, by the fourth word of ImageType.
    /// </summary>
    private static readonly string[] PhilipsMaps = ["T1", "T2", "T2_STAR", "R2", "R2_STAR", "FF", "B1", "ADC", "EADC", "FA"];

    public static bool IsComponent(string suffix) => Array.Exists(Components, each => each.Suffix == suffix);

    public static double EchoOf(FrameHeader header) =>
        header.Group(DicomTag.MrEchoSequence)?.Doubles(DicomTag.EffectiveEchoTime) is [var time]
            ? time
            : header.File.Key(header.File.Text(DicomTag.EchoNumber) == "" ? DicomTag.EchoTime : DicomTag.EchoNumber);

    /// <summary>The suffix of a series' name for the kind of value; empty for a magnitude image.</summary>
    public static string ComponentOf(FrameHeader header)
    {
        var file = header.File;
        string[] words =
            header.Group(DicomTag.MrImageFrameTypeSequence) is { } frame
                ? [.. frame.Texts(DicomTag.FrameType), frame.Text(DicomTag.ComplexImageComponent)]
            : file.Text(DicomTag.Modality) == "MR" ? file.Texts(DicomTag.ImageType)
            : [];
        if (
            words.Length > 0
            && header.Vendor == Vendor.Ge
            && file.UInt16(DicomTag.GeImageComponent) is >= 1 and <= 3 and var code
        )
            words = [.. words, "PRI"[code - 1].ToString()];
        if (header is { Vendor: Vendor.Philips, Own: null } && words is [_, _, _, var map, ..] && PhilipsMaps.Contains(map))
            return $"_{map.ToLowerInvariant()}";
        return Array.Find(Components, each => each.Words.Intersect(words).Any()).Suffix ?? "";
    }

    /// <summary>The seconds from one volume to the next. GE leaves a pause between volumes out of the repetition time.</summary>
    public static double TimeStepOf(DicomSlice slice)
    {
        var header = new FrameHeader(slice.File.Header, slice.Frame);
        double pause =
            header.Vendor == Vendor.Ge && header.File.Singles(DicomTag.GeGroupDelay) is [> 0 and var delay] ? delay : 0;
        return header.Holding(DicomTag.MrTimingSequence, DicomTag.RepetitionTime).Key(DicomTag.RepetitionTime) / 1000 + pause;
    }

    /// <summary>
    /// Whether a volume's rows are stored in reverse. GE's epi_pepolar does that where it reverses the phase encoding: in every
    /// volume, or in every second one from the first or the second.
    /// </summary>
    public static bool HasReversedRows(DicomSlice slice, int volume) =>
        slice.File.Header.Text(DicomTag.GePulseSequenceName).Contains("epi_pepolar", StringComparison.OrdinalIgnoreCase)
        && (slice.File.Header.Key(DicomTag.GePolarityMode), volume % 2) is (1, _) or (2, 0) or (3, 1);
}
