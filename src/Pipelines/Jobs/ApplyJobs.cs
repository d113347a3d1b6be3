using MedReg.Core.Imaging;
using MedReg.Core.Numerics;
using MedReg.Formats.Files;
using MedReg.Formats.Images;
using MedReg.Formats.Points;
using MedReg.Formats.Transforms;
using MedReg.Pipelines.Inputs;
using MedReg.Pipelines.Running;

namespace MedReg.Pipelines.Jobs;

/// <summary>Brings every volume of an image onto a result's fixed grid, or with the inverse onto its moving grid.</summary>
internal sealed record ApplyToImageJob(string Result, InputSource Image, string Output) : IJob<string>
{
    public bool Inverse { get; init; }

    public Interpolation Interpolation { get; init; } = Interpolation.Linear;

    /// <summary>Null for the image's own background.</summary>
    public double? Fill { get; init; }

    /// <summary>Whether to keep the voxels, and change only their place.</summary>
    public bool HeaderOnly { get; init; }

    public JobPlan<string> Plan(ComputePool pool)
    {
        var result = StoredResult.Read(Result);
        var mapping = result.ToMapping(Inverse);
        if (ImageWriter.IsPicture(Output) && HeaderOnly)
            throw new BadInputException($"{Output}: a picture has no header to hold its place");
        var file = ImageReader.Open(Image.Path, Image.Choice);

        string Run(JobContext context)
        {
            Image Map(Image volume) =>
                HeaderOnly
                    ? mapping.Realign(volume)
                    : mapping.Resample(volume, Interpolation, Fill, context.Pool, context.Cancellation);
            ImageWriter.Write(
                context.Outputs,
                Output,
                ImageSeries.Of(file).Select(volume => InputFile.Reading(Image.Path, () => Map(volume)))
            );
            foreach (string warning in file.Warnings.Select(warning => $"{Image.Path}: {warning}").Concat(result.Warnings))
                context.Warn(warning);
            return Output;
        }
        return new(Run) { Inputs = [result.Path, .. file.Files], Outputs = [Output] };
    }
}

/// <summary>Maps fixed points to moving ones, or with the inverse the other way.</summary>
internal sealed record ApplyToPointsJob(string Result, string Points, string Output) : IJob<string>
{
    public bool Inverse { get; init; }

    public JobPlan<string> Plan(ComputePool pool)
    {
        var result = StoredResult.Read(Result);
        var mapping = result.ToMapping(Inverse);
        var list = PointReader.Read(Points);
        if (list.Dimensions != mapping.Dimensions)
            throw new BadInputException(
                $"{Points}: the points are {list.Dimensions}-D but the transform is {mapping.Dimensions}-D; "
                    + "if a column is no coordinate, add a header line such as id,x,y"
            );
        var mapped = Array.ConvertAll(list.Points, mapping.Apply);
        int lost = Array.FindIndex(mapped, point => !point.IsFinite);
        if (lost >= 0)
            throw new BadInputException($"{Points}: point {lost + 1} lies too far outside the images to be mapped");
        return TextOutput.Plan(Output, (list with { Points = mapped }).ToCsv()) with
        {
            Inputs = [result.Path, Points],
            Warnings = result.Warnings,
        };
    }
}

/// <summary>Writes a result's transform for another tool.</summary>
internal sealed record ConvertJob(string Result, string Format, string Output) : IJob<string>
{
    public JobPlan<string> Plan(ComputePool pool)
    {
        var result = StoredResult.Read(Result);
        string text = InputFile.Reading(result.Path, () => TransformFile.Export(result.Record, Format));
        return TextOutput.Plan(Output, text) with
        {
            Inputs = [result.Path, result.Record.Fixed.Path, result.Record.Moving.Path],
            Warnings = result.Warnings,
        };
    }
}

internal static class TextOutput
{
    /// <summary>The plan of a job that has only a text left to write. Its result is the path.</summary>
    public static JobPlan<string> Plan(string path, string text)
    {
        string Run(JobContext context)
        {
            context.Outputs.WriteText(path, text);
            return path;
        }
        return new(Run) { Outputs = [path] };
    }
}
