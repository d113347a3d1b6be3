using MedReg.Core.Geometry;

namespace MedReg.Formats.Dicom;

/// <summary>Reads each frame's position, scaling and time from classic or multi-frame attributes (PS3.3).</summary>
internal static class SliceFinder
{
    public static IEnumerable<DicomSlice> SlicesOf(DicomFile file)
    {
        var layout = PixelLayout.Of(file);
        return Enumerable.Range(0, layout.Frames).SelectMany(frame => TiledFrames.SlicesOf(SliceOf(file, layout, frame)));
    }

    private static DicomSlice SliceOf(DicomFile file, PixelLayout layout, int frame)
    {
        var header = file.Header;
        var attributes = new FrameHeader(header, frame);
        // Nuclear medicine files store the first slice's position in the detector information sequence. Some archives keep only
        // Philips' private copy.
        double[]? Placing(DicomTag sequence, DicomTag tag, int count) =>
            attributes.Holding(sequence, tag).Decimals(tag, count)
            ?? header.Item(DicomTag.DetectorInformationSequence)?.Decimals(tag, count)
            ?? attributes.Own?.Item(DicomTag.PhilipsFrameSequence)?.Decimals(tag, count);
        double? Measure(DicomTag sequence, DicomTag tag) => attributes.Holding(sequence, tag).Decimal(tag);

        double[]? position = Placing(DicomTag.PlanePositionSequence, DicomTag.ImagePosition, 3);
        double[]? orientation = Placing(DicomTag.PlaneOrientationSequence, DicomTag.ImageOrientation, 6);
        double[] spacing = Placing(DicomTag.PixelMeasuresSequence, DicomTag.PixelSpacing, 1)
            ?? header.Decimals(DicomTag.ImagerPixelSpacing, 1)
            ?? [1];
        double thickness = Measure(DicomTag.PixelMeasuresSequence, DicomTag.SliceThickness) is > 0 and var given ? given : 1;
        double step =
            Measure(DicomTag.PixelMeasuresSequence, DicomTag.SpacingBetweenSlices) is { } between && between != 0
                ? between
                : thickness;

        static Vec3 Ras(double[] values, int start) =>
            Affine.RasToLps.Apply(new(values[start], values[start + 1], values[start + 2]));
        bool isOriented = orientation is not null && Ras(orientation, 0).Cross(Ras(orientation, 3)).Length > 0.5;
        double[] axes = isOriented ? orientation! : [1, 0, 0, 0, 1, 0];
        // PixelSpacing lists the spacing between rows first.
        var across = Ras(axes, 0).Normalised() * (spacing[^1] > 0 ? spacing[^1] : 1);
        var down = Ras(axes, 3).Normalised() * (spacing[0] > 0 ? spacing[0] : 1);
        var corner = position is null ? -(across * (layout.Columns - 1) + down * (layout.Rows - 1)) / 2 : Ras(position, 0);
        var plane = new SlicePlane(corner, across, down);
        bool hasOwnPosition =
            (attributes.Own?.Item(DicomTag.PlanePositionSequence) ?? attributes.Own?.Item(DicomTag.PhilipsFrameSequence))
            is not null;
        if (!hasOwnPosition && frame > 0)
            plane = plane with { Corner = corner + plane.Normal * OffsetOf(header, frame, step, position is not null) };

        return new(file, layout, frame, plane)
        {
            IsPlaced = isOriented && position is not null,
            Thickness = Math.Abs(step),
            Slope = header.Decimal(DicomTag.DoseGridScaling)
                ?? (
                    Measure(DicomTag.PixelValueTransformationSequence, DicomTag.RescaleSlope) is { } slope && slope != 0
                        ? slope
                        : 1
                ),
            Intercept = Measure(DicomTag.PixelValueTransformationSequence, DicomTag.RescaleIntercept) ?? 0,
            Contrast = (MrConventions.EchoOf(attributes), MrConventions.ComponentOf(attributes)),
            Segment = attributes.Group(DicomTag.SegmentIdentificationSequence)?.UInt16(DicomTag.ReferencedSegmentNumber),
            Time = SliceOrder.Of(attributes, frame),
            Weighting = WeightingReader.Read(attributes, plane),
        };
    }

    /// <summary>The distance along the normal from the first frame, for a frame without its own position.</summary>
    private static double OffsetOf(DataSet header, int frame, double step, bool hasPosition)
    {
        // RT dose offsets start either at zero or at the first frame's z (C.8.8.3.2).
        if (header.Decimals(DicomTag.GridFrameOffsets, frame + 1) is { } offsets)
            return offsets[frame] - offsets[0];
        bool isStack = hasPosition || header.Text(DicomTag.ImageType).Contains("RECON", StringComparison.Ordinal);
        bool hasStep =
            header.Bytes(DicomTag.SpacingBetweenSlices) is not null || header.Bytes(DicomTag.SliceThickness) is not null;
        // Frames that are not a stack are a time series at one position.
        return isStack && hasStep ? frame * step : 0;
    }
}
