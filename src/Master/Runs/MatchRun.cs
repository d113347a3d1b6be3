using System.Diagnostics;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Points;
using MedReg.Core.Results;
using MedReg.Core.Search;
using MedReg.Formats;
using MedReg.Formats.Files;
using MedReg.Formats.Images;
using MedReg.Formats.Points;
using MedReg.Reports;

namespace MedReg.Master.Runs;

/// <summary>A point set from a list, or from the edges of a picture.</summary>
internal sealed record PointInput(Vec3[] Points, int Dimensions, InputRecord Record, string[] Files)
{
    /// <summary>One set for a list or a picture; one for each page or slice of a stack.</summary>
    public static PointInput[] Load(string path, int edgePoints)
    {
        if (!ImageReader.IsImage(path))
        {
            var list = PointReader.Read(path);
            return [new(list.Points, list.Dimensions, new(path, InputFile.Sha256([path]), InputRecord.Ras), [path])];
        }
        var file = ImageReader.Open(path);
        var (grid, record) = (file.Grid with { Depth = 1 }, file.RecordAs(path));
        return
        [
            .. file.Volumes.SelectMany(volume =>
                Enumerable
                    .Range(0, file.Grid.Depth)
                    .Select(slice =>
                    {
                        var section = Image.FromValues(
                            grid,
                            [.. Enumerable.Range(slice * grid.Count, grid.Count).Select(i => (float)volume[i])]
                        );
                        // A blank section has no edges, and fails by itself later.
                        var points =
                            section.Range() is var (min, max) && min < max
                                ? InputFile.Reading(path, () =>
                                    EdgePoints.Of(Scan.From(section, IntensityWindow.Of(section), out _), edgePoints)
                                )
                                : [];
                        return new PointInput(points, 2, record with { Size = [grid.Width, grid.Height, 1] }, file.Files);
                    })
            ),
        ];
    }
}

/// <summary>A point match from loaded sets to files.</summary>
internal sealed record MatchRun(SearchOptions Options, MatchOptions Match, string[] Command)
{
    public ResultRecord Execute(
        PointInput fixedSet,
        PointInput movingSet,
        string folder,
        Farm farm,
        CancellationToken cancellation
    )
    {
        Options.Validate();
        if (fixedSet.Dimensions != movingSet.Dimensions)
            throw new BadInputException(
                $"{fixedSet.Record.Path} is {fixedSet.Dimensions}-D but {movingSet.Record.Path} is {movingSet.Dimensions}-D"
            );
        foreach (var set in (PointInput[])[fixedSet, movingSet])
        {
            if (PointSchedule.Objection(set.Points, set.Dimensions, Options.Transform) is { } objection)
                throw new BadInputException($"{set.Record.Path}: {objection}");
        }
        using var outputs = new OutputSet([.. fixedSet.Files, .. movingSet.Files], cancellation);
        outputs.Check(Path.Combine(folder, ResultFile.Name));

        var clock = Stopwatch.StartNew();
        var search = PointSchedule.For(fixedSet.Points, movingSet.Points, fixedSet.Dimensions, Options, Match);
        using var evaluator = farm.Open(search.Problem);
        var alignment = search.Run(evaluator, SearchState.Start, null, cancellation);
        var (matches, table) = PointMatches.Of((PointProblem)search.Problem, Match, alignment.Pose.Affine);
        var result = ResultRecord.Of(
            alignment,
            fixedSet.Dimensions,
            search.Problem,
            Options,
            fixedSet.Record,
            movingSet.Record
        ) with
        {
            Matches = matches,
            Command = Command,
            Timings = new(0, clock.Elapsed.TotalSeconds),
        };
        // Partners are given by number, so the points that a picture became must be there to look up.
        foreach (
            var (set, name) in new[] { (fixedSet, "fixed"), (movingSet, "moving") }.Where(side =>
                side.Item1.Record.Size is not null
            )
        )
            outputs.WriteText(Path.Combine(folder, $"{name}-points.csv"), new PointList(set.Points, 2).ToCsv());
        ResultFolder.Finish(outputs, folder, result, MatchReport.Render(result, table));
        return result;
    }
}
