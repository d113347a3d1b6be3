namespace MedReg.Formats.Dicom;

internal enum Vendor
{
    Other,
    Siemens,
    Ge,
    Philips,
    Canon,
    UnitedImaging,
}

/// <summary>
/// The attributes that apply to one frame: its own functional groups, the shared ones, and the file's (PS3.3, C.7.6.16).
/// </summary>
internal sealed class FrameHeader(DataSet file, int frame)
{
    public DataSet File => file;

    /// <summary>The frame's own functional groups; null in a classic file.</summary>
    public DataSet? Own { get; } = file.Items(DicomTag.PerFrameFunctionalGroups).ElementAtOrDefault(frame);

    public Vendor Vendor { get; } =
        file.Text(DicomTag.Manufacturer).ToUpperInvariant() switch
        {
            ['S', 'I', 'E', ..] => Vendor.Siemens,
            ['G', 'E'] or ['G', 'E', ' ' or '_' or 'M' or 'H', ..] => Vendor.Ge,
            ['P', 'H', 'I', ..] => Vendor.Philips,
            ['C', 'A', 'N', 'O', 'N', ..] or ['T', 'O', 'S', 'H', ..] => Vendor.Canon,
            ['U', 'I', 'H', ..] or ['U', 'N', 'I', 'T', 'E', 'D', ..] => Vendor.UnitedImaging,
            _ => Vendor.Other,
        };

    public DataSet? Group(DicomTag sequence) => Own?.Item(sequence) ?? file.Item(DicomTag.SharedFunctionalGroups)?.Item(sequence);

    /// <summary>The functional group if it has the attribute, and otherwise the file.</summary>
    public DataSet Holding(DicomTag sequence, DicomTag tag) =>
        Group(sequence) is { } group && group.Bytes(tag) is not null ? group : file;

    /// <summary>
    /// The data set with one of Philips' private attributes, which an enhanced file keeps in a sequence of each frame.
    /// </summary>
    public DataSet? OfPhilips(DicomTag tag) => Vendor == Vendor.Philips ? Holding(DicomTag.PhilipsFrameSequence, tag) : null;
}
