using MedReg.Core.Boxes;
using MedReg.Core.Imaging;
using MedReg.Core.Transforms;
using MedReg.Formats.Images;
using MedReg.Formats.Stored;
using MedReg.Formats.Stores;
using MedReg.Pipelines.Inputs;
using MedReg.Pipelines.Running;
using MedReg.Reports;

namespace MedReg.Pipelines.Results;

/// <summary>The outputs of a registration that need a large image's own voxels.</summary>
internal sealed class LargeOutputs(RegistrationInputs inputs, FinishedRegistration finished)
{
    private readonly Mapping mapping = finished.Record.ToMapping();

    /// <param name="path">The file.</param>
    /// <param name="colours">The moving picture's channels, if it is written in colour.</param>
    /// <param name="traits">The traits of the output.</param>
    /// <param name="context">The job.</param>
    public void WriteImage(string path, ImageFile? colours, ImageTraits traits, JobContext context)
    {
        var interpolation = traits.Kind == ValueKind.Labels ? Interpolation.Label : Interpolation.Linear;
        BoxSource Resampled(BoxSource source)
        {
            double fill = Background.For(colours is null ? inputs.Moving.Image : source.Sample(), interpolation);
            return mapping.Resample(
                source,
                interpolation,
                fill,
                ImageWriter.HoldsScaling(path) ? source.Stored : ImageWriter.Unscaled(source.Stored),
                antialias: false
            );
        }
        BoxSource[] channels = colours is null
            ? [Resampled(Finest(inputs.Moving))]
            : [.. Enumerable.Range(0, colours.VolumeCount).Select(colours.BoxesOf).Select(Resampled)];
        var series = new BoxSeries(channels[0], channels[1..], channels.Length)
        {
            Channels = channels.Length,
            Traits = traits,
            InPixels = inputs.Fixed.Record.Space == InputRecord.Pixels,
        };
        BoxWriter.Write(context.Outputs, path, series, context.Pool, context.Cancellation);
    }

    /// <summary>Null unless the field was refined.</summary>
    public Html? BlockReport() =>
        finished.Blocks is { } scores
            ? new BlockSection(
                scores,
                Finest(inputs.Fixed),
                mapping.Resample(
                    Finest(inputs.Moving),
                    Interpolation.Linear,
                    double.NaN,
                    new(ScalarType.Float32),
                    antialias: false
                ),
                inputs.Fixed.Record.Unit()
            ).Render()
            : null;

    private static BoxSource Finest(InputImage image) => image.Source.Levels.FirstOrDefault() ?? BoxSource.Of(image.Image);
}
