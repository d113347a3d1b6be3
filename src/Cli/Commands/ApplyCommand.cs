using System.CommandLine;
using MedReg.Cli.Options;
using MedReg.Core.Imaging;
using MedReg.Formats.Images;
using MedReg.Pipelines.Jobs;
using MedReg.Pipelines.Running;

namespace MedReg.Cli.Commands;

internal sealed class ApplyCommand : MedRegCommand
{
    private static readonly string[] OfResampling = ["--interpolation", "--fill", "--spacing", "--antialias"],
        OfImages = [.. OfResampling, "--header-only", "--series", "--channel", "--type", "--vectors", "--tensors", "--bvecs"];

    private readonly ChainFlags chain;
    private readonly MemoryFlag memory;
    private readonly Option<string> output;
    private readonly Option<string?> image,
        points,
        spacing,
        interpolation,
        antialias,
        type,
        vectors,
        tensors,
        gradients;
    private readonly Option<bool> inverse,
        headerOnly,
        pixels;
    private readonly Option<double?> fill;
    private readonly ChoiceFlags choice;

    public ApplyCommand()
        : base(
            "apply",
            "Use a result on another image, a mesh or points.",
            "medreg apply out/result.json --image labels.nii.gz -o labels-on-fixed.nii.gz --interpolation label",
            "medreg apply out/result.json --image ct.nii.gz -o ct-realigned.nii.gz --header-only",
            "medreg apply run1 bold-to-t1 t1-to-atlas --image bold.nii.gz --spacing 2 -o bold-on-atlas.nii.gz",
            "medreg apply 0GenericAffine.mat 1Warp.nii.gz --image t1.nii.gz -o t1-on-atlas.nii.gz",
            "medreg apply out/result.json --points landmarks.csv -o mapped.csv"
        )
    {
        image = this.Flag<string?>("--image", "FILE", "Resample this moving-space image onto the fixed grid.");
        points = this.Flag<string?>("--points", "FILE", "Map these fixed points to moving points: a table, markups or a mesh.");
        output = this.Output("FILE", "Its ending chooses the format.");
        inverse = this.Switch("--inverse", "The other way: fixed images onto the moving grid, moving points to fixed ones.");
        chain = new(this);
        memory = new(this);
        spacing = this.Flag<string?>(
            "--spacing",
            "MM",
            "The output's voxel size, over the same field of view: one number, or X,Y,Z."
        );
        interpolation = this.Choice(
            "--interpolation",
            ["nearest", "linear", "cubic", "sinc", "label"],
            "Default: linear, or label for a label map. label gives only values of the input."
        );
        antialias = this.Choice(
            "--antialias",
            ["on", "off"],
            "Smooth an image that is sampled more coarsely. Default: on if --reference or --spacing changes the grid."
        );
        type = this.Choice(
            "--type",
            Array.ConvertAll(Enum.GetValues<ScalarType>(), each => new StoredType(each).Name),
            "The output's data type. Default: the image's."
        );
        fill = this.Flag<double?>("--fill", "VALUE", "The value outside the image. Default: its background, or 0 for labels.");
        headerOnly = this.Switch("--header-only", "Change only the header, and leave the voxels as they are.");
        vectors = this.Choice(
            "--vectors",
            ComponentConvention.Names,
            "The image holds vectors in this tool's axes; rotate them."
        );
        tensors = this.Choice(
            "--tensors",
            ComponentConvention.Names,
            "The image holds tensors as this tool stores them; rotate them."
        );
        gradients = this.Flag<string?>(
            "--bvecs",
            "FILE",
            "Rotate these diffusion directions, in FSL's format, and write them beside the output. Default: a DICOM series' own."
        );
        pixels = this.Switch("--pixels", "Points in a 2-D image are its columns and rows, from 0, and not millimetres.");
        choice = new(this, ImageChoice.AllChannels);
    }

    public override int Run(ParseResult parsed, CancellationToken cancellation)
    {
        memory.Apply(parsed);
        IJob<string> job = (parsed.GetValue(image), parsed.GetValue(points)) switch
        {
            ({ } path, null) => ImageJob(parsed, path),
            (null, { } path) => PointsJob(parsed, path),
            _ => throw new BadInputException("give either --image or --points"),
        };
        ProgressBar.While("Resampling", show => RunHere(job, cancellation, show));
        return ExitCode.Done;
    }

    private ApplyToPointsJob PointsJob(ParseResult parsed, string path)
    {
        parsed.WarnUnused("on points", OfImages);
        return new(chain.Links(parsed), path, parsed.GetRequiredValue(output))
        {
            Inverse = parsed.GetValue(inverse),
            Ends = chain.Ends(parsed),
            Volume = choice.Read(parsed).Volume,
            InPixels = parsed.GetValue(pixels),
        };
    }

    private ApplyToImageJob ImageJob(ParseResult parsed, string path)
    {
        if (parsed.GetValue(headerOnly))
            parsed.WarnUnused("with --header-only", OfResampling);
        parsed.WarnUnused("on an image", "--pixels");
        return new(chain.Links(parsed), new(path, choice.Read(parsed)), parsed.GetRequiredValue(output))
        {
            Inverse = parsed.GetValue(inverse),
            Ends = chain.Ends(parsed),
            Spacing = parsed.GetValue(spacing) is { } steps ? GivenSpacing.Parse(steps, "--spacing") : null,
            Interpolation = parsed.GetValue(interpolation) is { } name ? Enum.Parse<Interpolation>(name, ignoreCase: true) : null,
            Antialias = parsed.GetValue(antialias) is { } state ? state == "on" : null,
            Type = parsed.GetValue(type) is { } stored ? Enum.Parse<ScalarType>(stored, ignoreCase: true) : null,
            Fill = parsed.GetValue(fill),
            HeaderOnly = parsed.GetValue(headerOnly),
            Components = ComponentConvention.Of(parsed.GetValue(vectors), parsed.GetValue(tensors)),
            Gradients = parsed.GetValue(gradients),
        };
    }
}
