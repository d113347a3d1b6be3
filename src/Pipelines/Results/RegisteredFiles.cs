using MedReg.Core.Imaging;
using MedReg.Core.Transforms;
using MedReg.Formats.Images;
using MedReg.Formats.Stored;
using MedReg.Pipelines.Inputs;
using MedReg.Pipelines.Requests;
using MedReg.Pipelines.Running;
using MedReg.Reports;

namespace MedReg.Pipelines.Results;

/// <summary>Which files a registration of two images leaves, and their content.</summary>
internal sealed class RegisteredFiles(RegisterRequest request, RegistrationInputs inputs, ResultFolder folder)
{
    public string[] Paths => [.. Names().Select(folder.In)];

    private bool IsPicture => inputs.Fixed.Source.IsPicture && PictureFile.FitsPng(inputs.Moving.Image);

    private string ImageName => IsPicture ? ResultFolder.PictureName : ResultFolder.VolumeName;

    public void Write(FinishedRegistration finished, JobContext context)
    {
        if (request.OnlyTransform)
        {
            folder.Finish(context.Outputs, finished.Record, report: null);
            return;
        }
        var fixedScan = inputs.Fixed.Scan;
        var movingScan = inputs.Moving.Scan;
        var mapping = finished.Record.ToMapping() with { Transform = finished.Alignment.Transform };
        Image Resample(Image image) =>
            mapping.Resample(image, Interpolation.Linear, fill: null, context.Pool, context.Cancellation);
        ImageWriter.Write(context.Outputs, folder.In(ImageName), MovingImage().Select(Resample));
        if (request.Thumbnail)
        {
            byte[] png = RegistrationReport.Thumbnail(finished.Alignment.Pose, fixedScan, movingScan);
            context.Outputs.Write(folder.In(ResultFolder.ThumbnailName), stream => stream.Write(png));
        }
        folder.Finish(
            context.Outputs,
            finished.Record,
            RegistrationReport.Render(finished.ToView(), inputs.Initial, fixedScan, movingScan)
        );
    }

    private List<string> Names()
    {
        List<string> names = [ResultFile.Name];
        if (request.Options.Transform != TransformModels.Quadratic)
            names.Add(ResultFolder.TransformName);
        if (!request.OnlyTransform)
            names.AddRange([ImageName, ResultFolder.ReportName]);
        return names;
    }

    /// <summary>A colour picture stays in colour, whichever channel was registered.</summary>
    private ImageSeries MovingImage() =>
        IsPicture
        && inputs.Moving.Source.File is { IsPicture: true }
        && request.Moving.Open(ImageChoice.AllChannels) is { IsColour: true } colour
            ? ImageSeries.Of(colour)
            : ImageSeries.Of(inputs.Moving.Image);
}
