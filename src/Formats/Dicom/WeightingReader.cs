using System.Text.RegularExpressions;
using MedReg.Core.Geometry;
using MedReg.Formats.Text;

namespace MedReg.Formats.Dicom;

/// <summary>
/// Reads a frame's diffusion weighting from the standard's attributes or its vendor's. The signs are dcm2niix's.
/// </summary>
internal static partial class WeightingReader
{
    /// <summary>GE adds this to the b-value in some releases.</summary>
    private const double GeOffset = 1e9;

    /// <summary>Null if the header states no b-value.</summary>
    public static Weighting? Read(FrameHeader header, SlicePlane plane)
    {
        var standard = OfStandard(header);
        return header.Vendor switch
        {
            Vendor.Ge => OfGe(header.File, plane) ?? standard,
            Vendor.Siemens => standard ?? OfSiemens(header.File),
            Vendor.Philips => OfPhilips(header, standard),
            Vendor.Canon when standard?.HasDirection != true => OfCanon(header.File, plane) ?? standard,
            Vendor.UnitedImaging => OfUnitedImaging(header.File, plane) ?? standard,
            _ => standard,
        };
    }

    private static Vec3 VectorOf(double[] values) => values is [var x, var y, var z] ? new(x, y, z) : default;

    private static Weighting InPatientAxes(double bValue, double[] lps) => new(bValue, Affine.RasToLps.Apply(VectorOf(lps)));

    private static Affine AxesOf(SlicePlane plane) =>
        new(plane.Across.Normalised(), plane.Down.Normalised(), plane.Normal, default);

    /// <summary>A direction along the axes of frequency, phase and slice encoding, as GE states it.</summary>
    private static Weighting InGradientAxes(double bValue, Vec3 direction, DataSet file, SlicePlane plane)
    {
        bool alongRows = file.Text(DicomTag.PhaseEncodingDirection) == "ROW";
        int normal = Enumerable.Range(0, 3).MaxBy(axis => Math.Abs(plane.Normal[axis]));
        var signs = normal switch
        {
            0 => Affine.Scaling(1, 1, -1),
            1 => Affine.Scaling(-1, 1, 1),
            _ => Affine.Scaling(-1, -1, 1),
        };
        return new(bValue, (AxesOf(plane) * signs).Apply(alongRows ? new(direction.Y, -direction.X, direction.Z) : direction))
        {
            HasUncertainAxes = alongRows || normal != 2 || file.Text(DicomTag.PatientPosition) != "HFS",
        };
    }

    private static Weighting? OfStandard(FrameHeader header)
    {
        var set = header.Group(DicomTag.MrDiffusionSequence) ?? header.File;
        double[] direction = (set.Item(DicomTag.DiffusionGradientDirectionSequence) ?? set).Doubles(
            DicomTag.DiffusionGradientOrientation
        );
        return set.Doubles(DicomTag.DiffusionBValue) is [var bValue]
            ? InPatientAxes(bValue, direction) with
            {
                IsTrace = bValue > Weighting.Unweighted && set.Text(DicomTag.DiffusionDirectionality) == "ISOTROPIC",
            }
            : null;
    }

    private static Weighting? OfSiemens(DataSet file) =>
        SiemensHeader.Field(file, "B_value") is [var bValue, ..]
            ? InPatientAxes(bValue, SiemensHeader.Field(file, "DiffusionGradientDirection"))
        : file.Bytes(DicomTag.SiemensBValue) is not null
            ? InPatientAxes(file.Key(DicomTag.SiemensBValue), file.Doubles(DicomTag.SiemensGradient))
        : null;

    /// <summary>A weighted image without a direction is a trace image.</summary>
    private static Weighting? OfPhilips(FrameHeader header, Weighting? standard)
    {
        double[] Singles(DicomTag tag) => header.OfPhilips(tag)!.Singles(tag);
        var found =
            standard is not ({ HasDirection: true } or { IsTrace: true }) && Singles(DicomTag.PhilipsBValue) is [var bValue]
                ? InPatientAxes(
                    bValue,
                    [
                        .. Singles(DicomTag.PhilipsGradientX),
                        .. Singles(DicomTag.PhilipsGradientY),
                        .. Singles(DicomTag.PhilipsGradientZ),
                    ]
                )
                : standard;
        return found is { BValue: > Weighting.Unweighted, HasDirection: false } ? found with { IsTrace = true } : found;
    }

    /// <summary>GE states the greatest b-value, and scales it by the squared length of each vector.</summary>
    private static Weighting? OfGe(DataSet file, SlicePlane plane)
    {
        const double Rounding = 0.03;
        double greatest = file.Key(DicomTag.GeBValue) % GeOffset;
        var vector = new Vec3(file.Key(DicomTag.GeGradientX), file.Key(DicomTag.GeGradientY), file.Key(DicomTag.GeGradientZ));
        return greatest > 0 && file.Bytes(DicomTag.GeGradientX) is not null && vector.Length < 1 + Rounding
            ? InGradientAxes(
                vector.Length > 1 - Rounding ? greatest : Math.Round(greatest * vector.Dot(vector)),
                vector,
                file,
                plane
            )
            : null;
    }

    /// <summary>
    /// Canon's classic files have the direction only in a comment, such as b=1500(0.445,0.000,0.895), phase first.
    /// </summary>
    private static Weighting? OfCanon(DataSet file, SlicePlane plane)
    {
        var match = CanonComment().Match(file.Text(DicomTag.ImageComments));
        double Number(int group) => Numbers.TryParse(match.Groups[group].Value, out double value) ? value : 0;
        return match.Success ? InGradientAxes(Number(1), new(Number(3), Number(2), Number(4)), file, plane) : null;
    }

    private static Weighting? OfUnitedImaging(DataSet file, SlicePlane plane) =>
        file.Doubles(DicomTag.UihBValue) is [var bValue]
            ? new(bValue, AxesOf(plane).Apply(VectorOf(file.Doubles(DicomTag.UihGradient))))
            : null;

    [GeneratedRegex(@"b=([\d.]+)\(([^,()]+),([^,()]+),([^,()]+)\)")]
    private static partial Regex CanonComment();
}
