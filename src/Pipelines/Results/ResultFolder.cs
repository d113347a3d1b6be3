using System.Text.RegularExpressions;
using MedReg.Formats.Files;
using MedReg.Formats.Stored;
using MedReg.Formats.Transforms;
using MedReg.Reports;

namespace MedReg.Pipelines.Results;

/// <summary>The names of the files in a results folder.</summary>
internal sealed partial class ResultFolder(string folder)
{
    public const string TransformName = "transform.tfm",
        ReportName = "report.html",
        VolumeName = "registered.nii.gz",
        PictureName = "registered.png",
        SlideName = "registered.ome.tif",
        TrustName = "trust.nii.gz",
        ThumbnailName = "thumbnail.png",
        FixedPointsName = "fixed-points.csv",
        MovingPointsName = "moving-points.csv",
        MosaicPictureName = "mosaic.png",
        MosaicName = "mosaic.json",
        RealignedName = "realigned.nii.gz",
        ReferenceName = "reference.nii.gz",
        MotionName = "motion.tsv",
        PositionsName = "sections.tsv",
        GradientsStem = "realigned",
        TemplateName = "template.nii.gz";

    /// <summary>The names of records. A job writes its record last, and lists its other files in it.</summary>
    public static readonly string[] RecordNames =
    [
        ResultFile.Name,
        MosaicName,
        GroupRecord.SeriesName,
        GroupRecord.TemplateName,
        GroupRecord.SectionsName,
    ];

    /// <summary>The files that may accompany the result.json of two images.</summary>
    public static readonly string[] ImageNames = [TransformName, VolumeName, PictureName, ReportName, ThumbnailName];

    private static readonly string[] Names =
    [
        .. ImageNames,
        DeformationFile.Name,
        RefinementFile.Name,
        SlideName,
        TrustName,
        FixedPointsName,
        MovingPointsName,
        MosaicPictureName,
        RealignedName,
        ReferenceName,
        MotionName,
        PositionsName,
        GradientsStem + ".bvec",
        GradientsStem + ".bval",
        TemplateName,
        .. RecordNames,
    ];

    /// <summary>Whether a job may write a file of this name, which is relative to its folder.</summary>
    public static bool IsOutputName(string name) =>
        name.Split('/') switch
        {
            [var file] => Names.Contains(file) || ViewName().IsMatch(file),
            [var section, var file] => IsSectionName(section) && Names.Contains(file),
            _ => false,
        };

    public static bool IsSectionName(string name) => name.Length is >= 1 and <= 9 && name.All(char.IsAsciiDigit);

    public string In(string name) =>
        folder.Length > 0 ? Path.Combine(folder, name) : throw new BadInputException("the output name is empty");

    /// <summary>The reverse of <see cref="In"/>.</summary>
    public string NameOf(string path) => Path.GetRelativePath(folder, path);

    /// <summary>Adds the files that every kind of result has.</summary>
    public void Finish(IOutputs outputs, ResultRecord result, Html? report)
    {
        if (result.Deformation is { } field)
            DeformationFile.Write(outputs, field, In(ResultFile.Name));
        else if (result is { Quadratic: null, Plane: null })
            outputs.Write(In(TransformName), stream => stream.Write(TransformFile.Export(result, "itk", TransformName)));
        if (report is not null)
            outputs.Write(In(ReportName), report.WriteTo);
        var written = outputs.Written;
        result = result with { Files = Array.FindAll(Names, name => written.Contains(In(name))) };
        // The record is written last, so its presence means that the other files are complete.
        outputs.Write(In(ResultFile.Name), stream => ResultFile.Write(stream, result));
    }

    [GeneratedRegex(@"^view-[0-9]{1,4}\.json\z")]
    private static partial Regex ViewName();
}
