namespace MedReg.Formats.Dicom;

/// <summary>The keys, most significant first, by which the slices at one position are assigned to volumes.</summary>
internal sealed record SliceOrder(double[] Keys) : IComparable<SliceOrder>
{
    /// <summary>The number of leading keys that name a volume. The others only order slices.</summary>
    public const int VolumeKeys = 7;

    public SliceOrder Volume => new(Keys[..VolumeKeys]);

    public static SliceOrder Of(FrameHeader header, int frame)
    {
        var file = header.File;
        var content = header.Group(DicomTag.FrameContentSequence);
        double Philips(DicomTag tag) => header.OfPhilips(tag)?.Key(tag) ?? 0;
        // In arterial spin labelling, the control precedes the label.
        bool isLabelled = header.OfPhilips(DicomTag.PhilipsLabelType)?.Text(DicomTag.PhilipsLabelType) is ['L', ..];
        return new([
            content?.Integers(DicomTag.TemporalPositionIndex) is [var index] ? index : file.Key(DicomTag.TemporalPosition),
            Philips(DicomTag.PhilipsDiffusionOrder),
            Philips(DicomTag.PhilipsBValueNumber),
            Philips(DicomTag.PhilipsGradientNumber),
            file.Key(DicomTag.FrameReferenceTime) + file.Key(DicomTag.TriggerTime),
            isLabelled ? 1 : 0,
            file.Key(DicomTag.AcquisitionNumber),
            file.Key(DicomTag.InstanceNumber),
            file.Key(DicomTag.AcquisitionTime),
            .. content?.Integers(DicomTag.DimensionIndexValues) ?? [],
            frame,
        ]);
    }

    /// <summary>The same order, with some of the volume's keys set to zero.</summary>
    public SliceOrder Without(int[] ignored) =>
        ignored.Length == 0 ? this : new([.. Keys.Select((key, i) => ignored.Contains(i) ? 0 : key)]);

    public int CompareTo(SliceOrder? other) => Keys.AsSpan().SequenceCompareTo(other?.Keys);

    public bool Equals(SliceOrder? other) => CompareTo(other) == 0;

    public override int GetHashCode() => Keys.Aggregate(0, HashCode.Combine);
}
