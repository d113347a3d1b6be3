using MedReg.Core.Imaging;
using MedReg.Formats.Images;
using MedReg.Formats.Text;
using MedReg.Pipelines.Inputs;
using MedReg.Pipelines.Jobs;
using MedReg.Pipelines.Running;

namespace MedReg;

/// <summary>
/// Results and other tools' transform files, composed as by medreg apply and medreg convert. Each method reads the files, writes
/// its output atomically, and returns the warnings. It throws <see cref="BadInputException"/> if an input cannot be used.
/// </summary>
public sealed class ChainedTransform
{
    private readonly string[] links;

    /// <param name="links">
    /// Paths in the order in which an image travels. Each may begin with inverse: or a convention, such as fsl:.
    /// </param>
    public ChainedTransform(params string[] links) => this.links = [.. links];

    /// <summary>Whether the whole chain is inverted.</summary>
    public bool Inverse { get; init; }

    /// <summary>An image at the end of the chain, whose grid the output takes. Null for the one that was registered.</summary>
    public string? Reference { get; init; }

    /// <summary>The image at the start of the chain, for transforms that depend on its grid, such as FSL's.</summary>
    public string? Source { get; init; }

    /// <summary>One volume of a series, from 0.</summary>
    public int? Volume { get; init; }

    private ChainEnds Ends => new(Source, Reference);

    /// <summary>Resamples every volume of an image file once.</summary>
    public IReadOnlyList<string> ApplyToImage(
        string image,
        string output,
        ApplyOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        options ??= new();
        var choice = new ImageChoice
        {
            Volume = Volume,
            Series = options.Series,
            Channel = ImageChoice.AllChannels,
            InBoxes = true,
        };
        var job = new ApplyToImageJob(links, new(image, choice), output)
        {
            Inverse = Inverse,
            Ends = Ends,
            Spacing = options.Spacing is { } steps ? GivenSpacing.Parse(Numbers.Join(steps, ","), nameof(options.Spacing)) : null,
            Interpolation = Named<Interpolation>(options.Interpolation, "interpolation"),
            Type = Named<ScalarType>(options.Type, "type"),
            Fill = options.Fill,
            Antialias = options.Antialias,
            HeaderOnly = options.HeaderOnly,
            Components = ComponentConvention.Of(options.Vectors, options.Tensors),
            Gradients = options.BVectors,
        };
        return Run(job, cancellation);
    }

    /// <summary>
    /// Maps a table of points, markups or a mesh from the end of the chain to its start, against an image's direction.
    /// </summary>
    public IReadOnlyList<string> ApplyToPoints(string points, string output, CancellationToken cancellation = default) =>
        Run(
            new ApplyToPointsJob(links, points, output)
            {
                Inverse = Inverse,
                Ends = Ends,
                Volume = Volume,
            },
            cancellation
        );

    /// <summary>Writes the composed transform in a format of <see cref="Registration.Export"/>.</summary>
    public IReadOnlyList<string> Export(string path, string format, CancellationToken cancellation = default) =>
        Run(
            new ConvertJob(links, format, path)
            {
                Inverse = Inverse,
                Ends = Ends,
                Volume = Volume,
            },
            cancellation
        );

    private static T? Named<T>(string? name, string what)
        where T : struct, Enum =>
        name is null ? null
        : Enum.GetNames<T>().Contains(name, StringComparer.OrdinalIgnoreCase) ? Enum.Parse<T>(name, ignoreCase: true)
        : throw new BadInputException($"the {what} must be one of {string.Join(", ", Enum.GetNames<T>()).ToLowerInvariant()}");

    private static List<string> Run(IJob<string> job, CancellationToken cancellation)
    {
        List<string> warnings = [];
        new JobRunner(new(Core.Numerics.ComputePool.AllCores)) { Warn = warnings.Add }.Run(job, cancellation);
        return warnings;
    }
}
