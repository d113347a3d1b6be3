using System.CommandLine;
using MedReg.Cli.Options;
using MedReg.Core.Imaging;
using MedReg.Core.Metrics;
using MedReg.Formats;
using MedReg.Formats.Files;
using MedReg.Formats.Images;
using MedReg.Formats.Text;
using MedReg.Master.Runs;

namespace MedReg.Cli.Commands;

internal sealed class LearnCommand : MedRegCommand
{
    private readonly Argument<string[]> images = new("FIXED MOVING")
    {
        Description = "One pair, or several one after another.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string> output;
    private readonly Option<int?> bins;
    private readonly Option<double?> sigma;
    private readonly Option<string?>[] labels,
        ranges;

    public LearnCommand()
        : base(
            "learn",
            "Learn the joint distribution that --metric kld and ml expect, from aligned pairs or from the structures of an unaligned one.",
            "medreg learn t1.nii.gz pd.nii.gz -o t1-pd.json",
            "medreg learn ct.nii.gz t1.nii.gz -o ct-t1.json --fixed-ranges=-1100:-300,-300:200 --moving-ranges 0:40,40:900"
        )
    {
        Arguments.Add(images);
        output = this.Output("PRIOR", "The file to write.");
        bins = this.Flag<int?>("--bins", "N", $"A multiple of 8, up to 256. Default: {JointPrior.DefaultBins}.");
        sigma = this.Flag<double?>("--sigma", "BINS", "The Gaussian smoothing. Default: 1.");
        string[] sides = ["fixed", "moving"];
        labels = Array.ConvertAll(sides, side =>
            this.Flag<string?>($"--{side}-labels", "FILE", $"A label image of the {side} image's structures.")
        );
        ranges = Array.ConvertAll(sides, side =>
            this.Flag<string?>($"--{side}-ranges", "LOW:HIGH,...", "Or their intensities, as labels 0, 1, 2 and so on.")
        );
    }

    public override int Run(ParseResult parsed, CancellationToken cancellation)
    {
        string[] paths = parsed.GetRequiredValue(images);
        var (count, smoothing) = (parsed.GetValue(bins) ?? JointPrior.DefaultBins, parsed.GetValue(sigma) ?? 1);
        if (paths.Length % 2 != 0)
            throw new BadInputException("give the images in pairs: FIXED MOVING [FIXED MOVING ...]");
        if (count is < 8 or > 256 || count % 8 != 0 || smoothing is not (>= 0 and <= 64))
            throw new BadInputException("--bins must be a multiple of 8 up to 256, and --sigma from 0 to 64");
        bool segmented = labels.Concat(ranges).Any(option => parsed.GetValue(option) is not null);
        if (segmented && paths.Length > 2)
            throw new BadInputException("labels and ranges describe one pair");

        var counts = new double[count * count];
        var windows = new IntensityWindow?[2];
        var inputs = new List<string>();
        foreach (string[] pair in paths.Chunk(2))
        {
            InputImage[] sides =
            [
                .. pair.Select((path, side) => InputImage.Load(path, ImageChoice.Default, null, windows[side])),
            ];
            (windows[0], windows[1]) = (windows[0] ?? sides[0].Window, windows[1] ?? sides[1].Window);
            inputs.AddRange(sides.SelectMany(side => side.Files));
            Logs.Warn(sides.SelectMany(side => side.Warnings));
            double[] ofPair = segmented
                ? PriorLearning.FromStructures(
                    sides[0].Scan.Intensity,
                    Structures(parsed, 0, sides[0].Image, inputs),
                    sides[1].Scan.Intensity,
                    Structures(parsed, 1, sides[1].Image, inputs),
                    count
                )
                : InputFile.Reading(pair[1], () => PriorLearning.FromAligned(sides[0].Scan, sides[1].Scan, count));
            for (int i = 0; i < counts.Length; i++)
                counts[i] += ofPair[i];
        }
        using var outputs = new OutputSet(inputs, cancellation);
        outputs.WriteText(
            parsed.GetRequiredValue(output),
            MethodFiles.ToJson(JointPrior.FromCounts(counts, count, smoothing, windows[0]!.Value, windows[1]!.Value))
        );
        outputs.Commit();
        return ExitCode.Done;
    }

    private Func<int, double?> Structures(ParseResult parsed, int side, Image image, List<string> inputs)
    {
        if (parsed.GetValue(labels[side]) is { } path)
        {
            var (file, stored) = ImageReader.ReadOne(path);
            inputs.AddRange(file.Files);
            var onGrid = new Resampler(stored, Interpolation.Nearest).Onto(image.Grid, point => point, 0, new());
            return i => double.IsFinite(onGrid[i]) ? onGrid[i] : null;
        }
        string text = parsed.GetValue(ranges[side])
            ?? throw new BadInputException($"give {labels[side].Name} or {ranges[side].Name} too");
        double[][] bounds = [.. text.Split(',').Select(range => Numbers.List(range.Replace(':', ' '), ranges[side].Name, 2))];
        return i =>
            Array.FindIndex(bounds, range => image[i] >= range[0] && image[i] < range[1]) is >= 0 and var index ? index : null;
    }
}
