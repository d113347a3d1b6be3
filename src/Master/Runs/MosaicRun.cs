using MedReg.Core;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Results;
using MedReg.Core.Retina;
using MedReg.Core.Search;
using MedReg.Core.Transforms;
using MedReg.Formats;
using MedReg.Formats.Files;
using MedReg.Formats.Images;
using MedReg.Reports;

namespace MedReg.Master.Runs;

/// <summary>A mosaic from files to files.</summary>
internal sealed class MosaicRun(string[] paths, SearchOptions options, string? channel)
{
    /// <summary>Every pair is registered, so the work grows with the square.</summary>
    public const int MaxViews = 64;

    private const string PictureName = "mosaic.png",
        RecordName = "mosaic.json";
    private const int LatticeSide = 24,
        LeastMatches = 12;

    public MosaicRecord Execute(
        string folder,
        string[] command,
        Farm farm,
        Action<double> progress,
        CancellationToken cancellation
    )
    {
        options.Validate();
        if (paths.Length is < 2 or > MaxViews)
            throw new BadInputException($"a mosaic takes from 2 to {MaxViews} views");
        var loaded = Array.ConvertAll(paths, LoadUnlessBlank);
        // Views are numbered among the usable ones from here on; given[view] is the number that the user knows.
        int[] given = [.. Enumerable.Range(0, paths.Length).Where(i => loaded[i] is not null)];
        InputImage[] inputs = [.. loaded.OfType<InputImage>()];
        using var outputs = new OutputSet(inputs.SelectMany(input => input.Files).Concat(paths), cancellation);
        outputs.Check(Path.Combine(folder, PictureName));
        MosaicView[] views = [.. inputs.Select(ViewOf)];

        // Pairs are oriented by content, so the order in which the views are given changes nothing.
        int[] order = [.. Enumerable.Range(0, inputs.Length).OrderBy(view => inputs[view].Record.Sha256, StringComparer.Ordinal)];
        var pairs = order.SelectMany((first, i) => order.Skip(i + 1).Select(second => (first, second))).ToList();
        var links = new List<ViewLink>();
        var registered = new Dictionary<ViewLink, ResultRecord>();
        foreach (var (done, (first, second)) in pairs.Index())
        {
            progress((double)done / pairs.Count);
            var search = PlannedSearch.ForImages(inputs[first].Searched, inputs[second].Searched, options, Pose.Identity);
            using var evaluator = farm.Open(search.Problem);
            var found = search.Run(evaluator, SearchState.Start, null, cancellation);
            (Vec3, Vec3)[] matches =
            [
                .. views[first]
                    .Lattice(LatticeSide)
                    .Select(point => (point, found.Pose.Apply(point)))
                    .Where(match => views[second].Field.DepthAt(match.Item2) > 0),
            ];
            if (found.Doubts.Count > 0 || matches.Length < LeastMatches)
                continue;
            links.Add(new(first, second, matches));
            registered[links[^1]] = ResultRecord.Of(
                found,
                2,
                search.Problem,
                options,
                inputs[first].Record,
                inputs[second].Record
            );
        }
        if (links.Count == 0)
            throw new RunFailedException("no two of the views could be matched; check that they show the same eye and overlap");

        var layout = MosaicLayout.Solve(
            Array.ConvertAll(views, view => view.Grid),
            links,
            mayBend: options.Transform == QuadraticModel.Name
        );
        var painter = new MosaicPainter(views, layout);
        var planes = painter.Paint(farm.Parallel(cancellation));
        ImageWriter.Write(
            outputs,
            Path.Combine(folder, PictureName),
            new(planes[0], planes[1..], planes.Length, IsColour: planes.Length == 3)
        );
        var canvas = new InputRecord(
            Path.Combine(folder, PictureName),
            "",
            InputRecord.Pixels,
            [painter.Canvas.Width, painter.Canvas.Height, 1],
            Affine.Identity.ToMatrix(3)
        );
        bool IsPlaced(int number) => Array.IndexOf(given, number) is >= 0 and var view && layout.Poses[view] is not null;
        string? WriteTransform(int number)
        {
            if (!IsPlaced(number))
                return null;
            int view = Array.IndexOf(given, number);
            var best = registered[layout.Links.Where(link => link.Touches(view)).MaxBy(link => link.Matches.Length)!];
            var result = best.WithPose(painter.PoseOf(view)) with
            {
                Fixed = canvas,
                Moving = inputs[view].Record,
                Rivals = [],
                Command = command,
            };
            outputs.Write(Path.Combine(folder, $"view-{number}.json"), stream => ResultFile.Write(stream, result));
            return $"view-{number}.json";
        }
        string[] reasons =
        [
            .. paths
                .Where((_, number) => !IsPlaced(number))
                .Select(path => $"{path} fits none of the views in the mosaic, and is left out."),
        ];
        var record = new MosaicRecord(
            MosaicRecord.CurrentVersion,
            reasons.Length == 0 ? "ok" : "doubtful",
            reasons,
            given[layout.Reference],
            canvas.Size![..2],
            [.. paths.Select((path, number) => new MosaicViewRecord(path, WriteTransform(number)))],
            [
                .. layout.Links.Select(link => new MosaicPairRecord(
                    given[link.First],
                    given[link.Second],
                    registered[link].Score.Overlap,
                    layout.Misfit(link)
                )),
            ]
        );
        outputs.WriteText(
            Path.Combine(folder, ResultFolder.ReportName),
            MosaicReport.Render(record, Array.ConvertAll(planes, Bytes), command)
        );
        outputs.Write(Path.Combine(folder, RecordName), stream => ResultFile.Write(stream, record));
        outputs.Commit();
        return record;
    }

    /// <summary>Null for a picture that can be read but shows nothing, such as a blink.</summary>
    private InputImage? LoadUnlessBlank(string path)
    {
        try
        {
            return InputImage.Load(path, new() { Channel = channel }, null, retina: true);
        }
        catch (BadInputException)
        {
            if (ImageReader.ReadOne(path).File.Grid.Dimensions != 2)
                throw;
            return null;
        }
    }

    private static Volume Bytes(Image image) => new(image.Grid.Flattened(), image.Voxels.Bytes(0, image.Grid.Count).ToArray());

    /// <summary>Eight-bit pictures keep their colours; deeper ones are painted in grey.</summary>
    private static MosaicView ViewOf(InputImage input) =>
        new(
            input.File is { IsPicture: true, Type: ScalarType.UInt8 }
                ? [.. ImageReader.Open(input.File.Files[0], new() { Channel = ImageChoice.AllChannels }).Volumes.Select(Bytes)]
                : [input.Scan.Intensity],
            new(input.Scan)
        );
}
