using MedReg.Formats.Files;
using MedReg.Formats.Stored;
using MedReg.Formats.Transforms;

namespace MedReg.Pipelines.Results;

/// <summary>The files that a registration leaves.</summary>
internal sealed class ResultFolder(string folder)
{
    public const string TransformName = "transform.tfm",
        ReportName = "report.html",
        VolumeName = "registered.nii.gz",
        PictureName = "registered.png",
        ThumbnailName = "thumbnail.png";

    /// <summary>Every file that a result may have; result.json is the last.</summary>
    public static readonly string[] AllNames =
    [
        TransformName,
        VolumeName,
        PictureName,
        ReportName,
        ThumbnailName,
        ResultFile.Name,
    ];

    public string In(string name) =>
        folder.Length > 0 ? Path.Combine(folder, name) : throw new BadInputException("the output name is empty");

    /// <summary>Adds the files that every kind of result has.</summary>
    public void Finish(OutputSet outputs, ResultRecord result, string? report)
    {
        if (result.Quadratic is null)
            outputs.WriteText(In(TransformName), TransformFile.Export(result, "itk"));
        if (report is not null)
            outputs.WriteText(In(ReportName), report);
        // Last, so that its presence means that the others are complete.
        outputs.Write(In(ResultFile.Name), stream => ResultFile.Write(stream, result));
    }
}
