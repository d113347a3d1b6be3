using MedReg.Core.Numerics;
using MedReg.Formats.Files;
using MedReg.Formats.Transforms;
using MedReg.Pipelines.Inputs;
using MedReg.Pipelines.Running;

namespace MedReg.Pipelines.Jobs;

/// <summary>Writes the transform of a result, or of a chain, for another tool.</summary>
internal sealed record ConvertJob(string[] Results, string Format, string Output) : IJob<string>
{
    public bool Inverse { get; init; }

    public ChainEnds Ends { get; init; } = new();

    /// <summary>The volume's number, if a series is among the results.</summary>
    public int? Volume { get; init; }

    /// <summary>The value outside the image, which only elastix's file stores; null for the image's background.</summary>
    public double? Fill { get; init; }

    public JobPlan<string> Plan(ComputePool pool)
    {
        if (Fill is { } fill && (Format != "elastix" || !double.IsFinite(fill)))
            throw new BadInputException("--fill must be a finite number, and only elastix's file can hold one");
        var chain = new ResultChain(Results, Inverse, Ends);
        var frames = chain.Frames with
        {
            Moving = chain.Frames.Moving with { Background = Fill ?? chain.Frames.Moving.Background },
        };
        var transform = chain.MappingOf(Volume).Transform;
        var export = InputFile.Reading(chain.Paths[0], () => new TransformExport(transform, frames, Format, Output));
        string Run(JobContext context)
        {
            export.Write(context.Outputs, context.Pool, context.Cancellation);
            return Output;
        }
        return new(Run)
        {
            Inputs = [.. chain.Paths, frames.Fixed.Path, frames.Moving.Path],
            Outputs = [Output],
            Warnings = [.. chain.Warnings(), .. export.Caveats],
        };
    }
}
