using MedReg.Core.Imaging;
using MedReg.Core.Numerics;
using MedReg.Formats;
using MedReg.Formats.Files;
using MedReg.Formats.Images;
using MedReg.Pipelines.Inputs;
using MedReg.Pipelines.Running;

namespace MedReg.Pipelines.Jobs;

/// <summary>Resamples every volume of an image through a chain, by default onto the grid at which the chain ends.</summary>
internal sealed record ApplyToImageJob(string[] Results, InputSource Image, string Output) : IJob<string>
{
    public bool Inverse { get; init; }

    public ChainEnds Ends { get; init; } = new();

    /// <summary>The output's voxel size: one number, or one for each axis.</summary>
    public double[]? Spacing { get; init; }

    /// <summary>Null selects label interpolation for a label map, and otherwise linear.</summary>
    public Interpolation? Interpolation { get; init; }

    /// <summary>The value outside the image; null for the image's background.</summary>
    public double? Fill { get; init; }

    /// <summary>The output's type; null for the image's own.</summary>
    public ScalarType? Type { get; init; }

    /// <summary>Whether to smooth before sampling more coarsely; null to do so only onto a grid that the user chose.</summary>
    public bool? Antialias { get; init; }

    /// <summary>Whether to keep the voxels, and change only the voxel-to-world matrix.</summary>
    public bool HeaderOnly { get; init; }

    /// <summary>Set if the volumes are components of vectors or tensors, which are then rotated.</summary>
    public ComponentConvention? Components { get; init; }

    /// <summary>A file of diffusion directions, which are rotated and written beside the output.</summary>
    public string? Gradients { get; init; }

    public JobPlan<string> Plan(ComputePool pool)
    {
        if (Spacing is not null && Ends.Reference is not null)
            throw new BadInputException("give either --reference or --spacing");
        var chain = new ResultChain(Results, Inverse, Ends with { Image = Image });
        if (ImageWriter.IsPicture(Output) && HeaderOnly)
            throw new BadInputException($"{Output}: a picture has no header to hold its place");
        var file = Open(chain);
        int count = file.VolumeCount / file.Channels;
        if (chain.Volumes is { } expected && count > 1 && Components is null && (count != expected || HeaderOnly))
            throw new BadInputException(
                HeaderOnly
                    ? "one header cannot hold the poses of a series' volumes"
                    : $"{Image.Path}: it has {count} volumes, and the realigned series {expected}"
            );
        if (Inverse && count > 1 && chain.HasSeveralGrids)
            throw new BadInputException(
                "the series' files lie on different grids, so they go back one at a time; give --volume N"
            );
        var table = Gradients is null ? file.Diffusion : new(GradientTable.Read(Gradients, count), file.Diffusion?.BValues);
        var transfer = new ImageTransfer(this, chain, file);
        string stem = Output[..^ImageWriter.EndingOf(Output).Length];
        string Run(JobContext context)
        {
            var written = transfer.Write(context);
            foreach (var (path, text) in table is null ? [] : transfer.Rotated(table, written).Files(stem))
                context.Outputs.WriteText(path, text);
            foreach (string warning in transfer.Warnings.Select(warning => $"{Image.Path}: {warning}").Concat(chain.Warnings()))
                context.Warn(warning);
            if (ImageWriter.Caveat(Output, written) is { } caveat)
                context.Warn($"{Output}: {caveat}");
            return Output;
        }
        return new(Run)
        {
            Inputs = [.. chain.Paths, .. file.Files, .. Gradients is null ? [] : new[] { Gradients }],
            Outputs = [Output, .. table?.Files(stem).Select(each => each.Path) ?? []],
        };
    }

    /// <summary>Opens the image. With a series in the chain, the volume number also selects from a 4-D file.</summary>
    private ImageFile Open(ResultChain chain)
    {
        var choice = Image.Choice with
        {
            KeepsPages = chain.Frames.MovingDimensions == 2,
            Spacing = chain.Frames.Moving.Spacing,
            KeepsIndices = Interpolation?.Blends() != true && Image.Choice.Channel == ImageChoice.AllChannels,
        };
        if (chain.Volumes is null || choice.Volume is null)
            return ImageReader.Open(Image.Path, choice);
        var whole = ImageReader.Open(Image.Path, choice with { Volume = null });
        return whole.VolumeCount == whole.Channels || Components is not null ? whole : ImageReader.Open(Image.Path, choice);
    }
}
