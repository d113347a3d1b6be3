using System.CommandLine;
using MedReg.Cli.Options;
using MedReg.Core.Imaging;
using MedReg.Core.Transforms;
using MedReg.Formats;
using MedReg.Formats.Files;
using MedReg.Formats.Images;
using MedReg.Formats.Points;

namespace MedReg.Cli.Commands;

internal sealed class ApplyCommand : MedRegCommand
{
    private readonly Argument<string> resultPath;
    private readonly Option<string> output;
    private readonly Option<string?> image,
        points,
        interpolation,
        channel;
    private readonly Option<bool> inverse,
        headerOnly;
    private readonly Option<double?> fill;
    private readonly ChoiceFlags choice;

    public ApplyCommand()
        : base(
            "apply",
            "Use a result on another image or on points.",
            "medreg apply out/result.json --image labels.nii.gz -o labels-on-fixed.nii.gz --interpolation label",
            "medreg apply out/result.json --image ct.nii.gz -o ct-realigned.nii.gz --header-only",
            "medreg apply out/result.json --points landmarks.csv -o mapped.csv"
        )
    {
        resultPath = this.Positional("RESULT", "A result.json.");
        image = this.Flag<string?>("--image", "FILE", "Resample this moving-space image onto the fixed grid.");
        points = this.Flag<string?>("--points", "FILE", "Map these fixed points to moving points, as CSV.");
        output = this.Output("FILE", "For an image, its ending chooses the format.");
        inverse = this.Switch("--inverse", "The other way: fixed images onto the moving grid, moving points to fixed ones.");
        interpolation = this.Choice(
            "--interpolation",
            ["nearest", "linear", "cubic", "label"],
            "Default: linear. label never invents a value."
        );
        fill = this.Flag<double?>("--fill", "VALUE", "The value outside the image. Default: its background.");
        headerOnly = this.Switch("--header-only", "Keep the voxels and change only their place, which costs no blur.");
        choice = new(this);
        channel = ChoiceFlags.Channel(this, "all");
    }

    public override int Run(ParseResult parsed, CancellationToken cancellation)
    {
        string path = ResultFile.Locate(parsed.GetRequiredValue(resultPath)),
            outputPath = parsed.GetRequiredValue(output);
        if (parsed.GetValue(image) is null == parsed.GetValue(points) is null)
            throw new BadInputException("give either --image or --points");
        var result = ResultFile.Read(path);
        var mapping = new Mapping(result, parsed.GetValue(inverse));
        if (parsed.GetValue(points) is { } pointsPath)
            MapPoints(mapping, pointsPath, outputPath, path);
        else
            MapImage(parsed, mapping, outputPath, path, cancellation);
        if (result.Reasons.Length > 0)
            Logs.Warn([$"{path}: this registration was doubtful"]);
        return ExitCode.Done;
    }

    private static void MapPoints(Mapping mapping, string path, string outputPath, string resultPath)
    {
        var list = PointReader.Read(path);
        if (list.Dimensions != mapping.Dimensions)
            throw new BadInputException(
                $"{path}: the points are {list.Dimensions}-D but the transform is {mapping.Dimensions}-D; if a column is no coordinate, add a header line such as id,x,y"
            );
        var mapped = Array.ConvertAll(list.Points, mapping.Apply);
        if (Array.FindIndex(mapped, point => !point.IsFinite) is >= 0 and var lost)
            throw new BadInputException($"{path}: point {lost + 1} lies too far outside the images to be mapped");
        using var outputs = new OutputSet([resultPath, path]);
        outputs.WriteText(outputPath, (list with { Points = mapped }).ToCsv());
        outputs.Commit();
    }

    private void MapImage(
        ParseResult parsed,
        Mapping mapping,
        string outputPath,
        string resultPath,
        CancellationToken cancellation
    )
    {
        string path = parsed.GetValue(image)!;
        if (ImageWriter.IsPicture(outputPath) && parsed.GetValue(headerOnly))
            throw new BadInputException($"{outputPath}: a picture has no header to hold its place");
        var file = ImageReader.Open(path, choice.Read(parsed, parsed.GetValue(channel) ?? ImageChoice.AllChannels));
        using var outputs = new OutputSet([resultPath, .. file.Files], cancellation);
        outputs.Check(outputPath);
        var method = Enum.Parse<Interpolation>(parsed.GetValue(interpolation) ?? "linear", ignoreCase: true);
        var parallel = new ParallelOptions { MaxDegreeOfParallelism = Worker.Granted.Cores, CancellationToken = cancellation };
        ImageWriter.Write(
            outputs,
            outputPath,
            ImageSeries
                .Of(file)
                .Select(volume =>
                    InputFile.Reading(path, () =>
                        parsed.GetValue(headerOnly)
                            ? mapping.Realign(volume)
                            : mapping.Resample(volume, method, parsed.GetValue(fill), parallel)
                    )
                )
        );
        outputs.Commit();
        Logs.Warn(file.Warnings.Select(warning => $"{path}: {warning}"));
    }
}
