using MedReg.Core.Imaging;
using MedReg.Core.Results;
using MedReg.Core.Transforms;
using MedReg.Formats;
using MedReg.Formats.Files;
using MedReg.Formats.Images;
using MedReg.Formats.Transforms;
using MedReg.Reports;

namespace MedReg.Master.Runs;

/// <summary>The files that a registration leaves.</summary>
internal sealed class ResultFolder(RegistrationRun run, string folder)
{
    public const string TransformName = "transform.tfm",
        ReportName = "report.html",
        VolumeName = "registered.nii.gz",
        PictureName = "registered.png";
    public const string ThumbnailName = "thumbnail.png";

    /// <summary>Every file that a result may have, in the order they are written.</summary>
    public static readonly string[] AllNames =
    [
        TransformName,
        VolumeName,
        PictureName,
        ReportName,
        ThumbnailName,
        ResultFile.Name,
    ];

    private string ImageName => run.Fixed.File.IsPicture && PictureFile.FitsPng(run.Moving.Image) ? PictureName : VolumeName;

    private string[] Names =>
        [
            .. run.Request.Options.Transform == QuadraticModel.Name ? [] : new[] { TransformName },
            .. run.Request.OnlyTransform ? [] : new[] { ImageName, ReportName },
            ResultFile.Name,
        ];

    /// <summary>Files of an earlier run that this one would not replace, and that would not match its result.</summary>
    public IEnumerable<string> Leftovers =>
        ((string[])[TransformName, VolumeName, PictureName, ReportName]).Except(Names).Select(In).Where(File.Exists);

    /// <summary>Refuses an unusable folder before the search rather than after it.</summary>
    public void Check()
    {
        if (folder.Length == 0)
            throw new BadInputException("the output name is empty");
        using var outputs = new OutputSet(run.InputFiles);
        foreach (string name in Names)
            outputs.Check(In(name));
    }

    public void Write(ResultRecord result, ParallelOptions parallel)
    {
        using var outputs = new OutputSet(run.InputFiles, parallel.CancellationToken);
        if (!run.Request.OnlyTransform)
        {
            var mapping = new Mapping(result);
            ImageWriter.Write(
                outputs,
                In(ImageName),
                MovingImage().Select(image => mapping.Resample(image, Interpolation.Linear, null, parallel))
            );
            if (run.Request.Thumbnail)
                outputs.Write(In(ThumbnailName), stream =>
                    stream.Write(RegistrationReport.Thumbnail(result.ToPose(), run.Fixed.Scan, run.Moving.Scan))
                );
        }
        Finish(
            outputs,
            folder,
            result,
            run.Request.OnlyTransform ? null : RegistrationReport.Render(result, run.Fixed.Scan, run.Moving.Scan)
        );
    }

    /// <summary>Adds the files that every kind of result has, and commits.</summary>
    public static void Finish(OutputSet outputs, string folder, ResultRecord result, string? report)
    {
        if (result.Quadratic is null)
            outputs.WriteText(Path.Combine(folder, TransformName), TransformFile.Export(result, "itk"));
        if (report is not null)
            outputs.WriteText(Path.Combine(folder, ReportName), report);
        // Last, so that its presence means that the others are complete.
        outputs.Write(Path.Combine(folder, ResultFile.Name), stream => ResultFile.Write(stream, result));
        outputs.Commit();
    }

    /// <summary>A colour picture stays in colour, whichever channel was registered.</summary>
    private ImageSeries MovingImage() =>
        ImageName == PictureName && run.Moving.File.IsPicture
            ? ImageSeries.Of(
                ImageReader.Open(run.Moving.File.Files[0], run.Request.MovingChoice with { Channel = ImageChoice.AllChannels })
            )
            : ImageSeries.Of(run.Moving.Image);

    private string In(string name) => Path.Combine(folder, name);
}
