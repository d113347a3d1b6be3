using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Transforms;
using MedReg.Formats.Images;
using MedReg.Formats.Stored;
using MedReg.Formats.Transforms;
using MedReg.Pipelines.Inputs;
using MedReg.Pipelines.Requests;
using MedReg.Pipelines.Running;
using MedReg.Reports;

namespace MedReg.Pipelines.Results;

/// <summary>Names and writes the output files of a registration of two images.</summary>
internal sealed class RegisteredFiles(RegisterRequest request, RegistrationInputs inputs, ResultFolder folder)
{
    public string[] Paths => [.. Names().Select(folder.In)];

    private bool IsPicture =>
        inputs.Fixed.Source.IsPicture
        && PngWriter.Fits(inputs.Moving.Image with { Grid = inputs.Fixed.Image.Grid })
        && Colours?.Channels is null or <= 4;

    /// <summary>The moving picture's colour channels, if any. It is written in colour, whichever was registered.</summary>
    private ImageFile? Colours =>
        inputs.Moving.Source.File is { IsPicture: true }
        && request.Moving.InBoxes().Open(ImageChoice.AllChannels) is { IsColour: true } all
            ? all
            : null;

    private bool HasTrustMap => request.Options.Deformable && !request.OnlyTransform && inputs.SectionAndVolume is null;

    /// <summary>The moving image's traits without its header text, which a worker would not have.</summary>
    private ImageTraits OwnTraits => (inputs.Moving.Source.File?.Traits ?? ImageTraits.None).OfOneVolume().WithoutText();

    private Grid FixedGrid => inputs.Fixed.Record.ToGrid()!;

    /// <summary>Null for a volume that only a store can hold.</summary>
    private string? ImageName =>
        FixedGrid is { Depth: 1, LongCount: > PictureFile.MaxPixels } or { Depth: 1, FitsInMemory: false }
            ? ResultFolder.SlideName
        : !FixedGrid.FitsInMemory ? null
        : IsPicture ? ResultFolder.PictureName
        : ResultFolder.VolumeName;

    /// <summary>Warnings for files that other tools would interpret differently.</summary>
    public IEnumerable<string> Caveats()
    {
        if (!request.OnlyTransform && ImageName is null)
            yield return "no registered image of this size is written; 'medreg apply' writes it as OME-Zarr";
        else if (!request.OnlyTransform && ImageWriter.Caveat(ImageName!, FixedGrid) is { } caveat)
            yield return $"{ImageName}: {caveat}";
        if (request.Options.Deformable || inputs.SectionAndVolume is not null)
            yield break;
        foreach (
            string ofInput in new TransformFrames(inputs.Fixed.Record, inputs.Moving.Record, inputs.Dimensions).Caveats(Tools.Itk)
        )
            yield return $"for {ResultFolder.TransformName}, {ofInput}";
    }

    public void Write(FinishedRegistration finished, JobContext context)
    {
        if (request.OnlyTransform)
        {
            folder.Finish(context.Outputs, finished.Record, report: null);
            return;
        }
        // The alignment of a section starts in the section, even if that is the moving image.
        var (start, end) = inputs.SectionAndVolume ?? (inputs.Fixed, inputs.Moving);
        var large = inputs.IsLarge ? new LargeOutputs(inputs, finished) : null;
        var colours = inputs.Fixed.Source.IsPicture ? Colours : null;
        var traits = (colours?.Traits ?? OwnTraits).In(inputs.Fixed.Record, resampled: true);
        if (large is null)
        {
            var mapping = new Mapping(
                finished.Alignment.Transform,
                inputs.Dimensions,
                start.Record.ToGrid(),
                end.Record.ToGrid()
            );
            var moving = colours is null ? ImageSeries.Of(inputs.Moving.Image) : ImageSeries.Of(colours);
            WriteImage(
                moving with
                {
                    Traits = traits,
                },
                finished.Record.HasMovingSection() ? mapping.Inverse() : mapping,
                context
            );
        }
        else if (ImageName is { } name)
            large.WriteImage(folder.In(name), colours, traits, context);
        if (HasTrustMap)
            WriteTrust(finished.Alignment.Deformation!.Fit.TrustMap, context);
        if (request.Thumbnail)
        {
            byte[] png = RegistrationReport.Thumbnail(finished.Alignment, start.Scan, end.Scan);
            context.Outputs.Write(folder.In(ResultFolder.ThumbnailName), stream => stream.Write(png));
        }
        folder.Finish(
            context.Outputs,
            finished.Record,
            inputs.SectionAndVolume is not null
                ? SectionReport.Render(
                    finished.ToView(),
                    start.Scan,
                    end.Scan,
                    start.Record.Space == InputRecord.Pixels ? "px" : "mm"
                )
                : RegistrationReport.Render(
                    finished.ToView(),
                    inputs.Initial,
                    new(start.Scan, inputs.Fixed.Window),
                    new(end.Scan, inputs.Moving.Window),
                    context.Pool,
                    large?.BlockReport()
                )
        );
    }

    private void WriteImage(ImageSeries moving, Mapping mapping, JobContext context)
    {
        var interpolation = moving.Traits.Kind == ValueKind.Labels ? Interpolation.Label : Interpolation.Linear;
        Image Resample(Image image) => mapping.Resample(image, interpolation, fill: null, context.Pool, context.Cancellation);
        ImageWriter.Write(context.Outputs, folder.In(ImageName!), moving.Select(Resample), context.Pool);
    }

    /// <summary>Writes the trust in percent, on the fixed image's grid or, if that is large, on its overview's.</summary>
    private void WriteTrust(Volume trust, JobContext context)
    {
        var percent = Image.FromBytes(
            trust.Grid,
            Array.ConvertAll(trust.Values, level => (byte)Math.Round(100.0 * level / Volume.Top))
        );
        var mapping = new Mapping(Pose.Identity, inputs.Dimensions, inputs.Fixed.Image.Grid, trust.Grid);
        Image Resample(Image image) => mapping.Resample(image, Interpolation.Linear, fill: 0, context.Pool, context.Cancellation);
        var series = ImageSeries.Of(percent).In(inputs.Fixed.Record, resampled: true).Select(Resample);
        ImageWriter.Write(context.Outputs, folder.In(ResultFolder.TrustName), series, context.Pool);
    }

    private List<string> Names()
    {
        List<string> names = [ResultFile.Name];
        if (request.Options.Deformable)
            names.Add(DeformationFile.Name);
        else if (request.Options.Transform != TransformModels.Quadratic && inputs.SectionAndVolume is null)
            names.Add(ResultFolder.TransformName);
        if (!request.OnlyTransform)
            names.AddRange(new[] { ImageName, ResultFolder.ReportName }.OfType<string>());
        if (HasTrustMap)
            names.Add(ResultFolder.TrustName);
        return names;
    }
}
