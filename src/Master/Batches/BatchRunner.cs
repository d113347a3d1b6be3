using System.Collections.Concurrent;
using MedReg.Core.Geometry;
using MedReg.Formats;
using MedReg.Formats.Files;
using MedReg.Formats.Images;
using MedReg.Formats.Stored;
using MedReg.Formats.Text;
using MedReg.Formats.Transforms;
using MedReg.Pipelines.Inputs;
using MedReg.Pipelines.Results;
using MedReg.Reports;
using Serilog;

namespace MedReg.Master.Batches;

/// <summary>Works through a manifest. A row that fails does so alone, and one whose result is there already is skipped.</summary>
/// <param name="folder">Gets a folder for each row.</param>
/// <param name="atOnce">How many rows run together.</param>
/// <param name="register">Is given a request, its name and its folder.</param>
/// <param name="log">Hears of each row's end.</param>
internal sealed class BatchRunner(
    string folder,
    int atOnce,
    Func<RegisterRequest, string, string, ResultRecord> register,
    ILogger log
)
{
    public CohortRow[] Run(string manifest, BatchEntry[] entries, Action<double> progress, CancellationToken cancellation)
    {
        using var outputs = new OutputSet([manifest], cancellation);
        string summaryPath = Path.Combine(folder, BatchPlan.SummaryName),
            pagePath = Path.Combine(folder, BatchPlan.PageName);
        outputs.Check(summaryPath);
        if (ManifestFile.EncodingWarning(manifest) is { } warning)
            log.Warning("{Warning}", warning);

        var rows = new CohortRow[entries.Length];
        var waiting = new ConcurrentQueue<int>(Enumerable.Range(0, entries.Length));
        int finished = 0;
        void Work()
        {
            while (waiting.TryDequeue(out int i))
            {
                cancellation.ThrowIfCancellationRequested();
                rows[i] = RunRow(entries[i], cancellation);
                progress((double)Interlocked.Increment(ref finished) / entries.Length);
            }
        }
        Task.WaitAll(
            Enumerable
                .Range(0, Math.Min(atOnce, entries.Length))
                .Select(_ => Task.Factory.StartNew(Work, TaskCreationOptions.LongRunning)),
            CancellationToken.None
        );

        outputs.WriteText(summaryPath, Summary(rows));
        byte[]? Thumbnail(string name)
        {
            string path = Path.Combine(folder, name, ResultFolder.ThumbnailName);
            return File.Exists(path) ? File.ReadAllBytes(path) : null;
        }
        outputs.WriteText(pagePath, CohortReport.Render(rows, Thumbnail));
        outputs.Commit();
        return rows;
    }

    /// <summary>With a byte-order mark, which Excel needs to read accents.</summary>
    private static string Summary(CohortRow[] rows) =>
        "\uFEFFname,fixed,moving,status,verdict,score,overlap,message\n"
        + string.Concat(
            rows.Select(row =>
                string.Join(
                    ',',
                    new[]
                    {
                        row.Name,
                        row.Fixed,
                        row.Moving,
                        row.Failed ? "failed" : "done",
                        row.Verdict,
                        $"{row.Score?.Value:F4}",
                        $"{row.Score?.Overlap:F3}",
                        row.Message,
                    }.Select(Table.TextCell)
                ) + "\n"
            )
        );

    /// <summary>The result in a folder, if the same options gave it from the same files.</summary>
    private static ResultRecord? Finished(RegisterRequest request, string rowFolder)
    {
        string path = Path.Combine(rowFolder, ResultFile.Name);
        if (!File.Exists(path) || !(request.OnlyTransform || File.Exists(Path.Combine(rowFolder, ResultFolder.ReportName))))
            return null;
        try
        {
            var result = ResultFile.Read(path);
            static bool Same(InputRecord? record, ImageSource? input) =>
                record?.Sha256 == (input is null ? null : ImageReader.Open(input.Path, input.Choice).RecordAs(input.Path).Sha256);
            return
                result.Command.SequenceEqual(request.Command())
                && Same(result.Fixed, request.Fixed)
                && Same(result.Moving, request.Moving)
                && Same(result.FixedMask, request.FixedMask)
                && Same(result.MovingMask, request.MovingMask)
                && result.Prior?.Sha256
                    == (request.Prior is null ? null : InputFile.Reading(request.Prior, () => InputFile.Sha256([request.Prior])))
                && (
                    request.Initial is null
                    || TransformFile.Read(request.Initial, request.InitialFormat, TransformFrames.Of(result)).Map
                        == Affine.FromMatrix(result.Initial)
                )
                ? result
                : null;
        }
        catch (BadInputException)
        {
            return null;
        }
    }

    private CohortRow RunRow(BatchEntry entry, CancellationToken cancellation)
    {
        var row = new CohortRow(entry.Name, entry.Row.Fixed, entry.Row.Moving, "", null, "");
        try
        {
            var request = entry.Request() with { Thumbnail = true };
            string rowFolder = Path.Combine(folder, entry.Name);
            var earlier = Finished(request, rowFolder);
            var result = earlier ?? register(request, entry.Name, rowFolder);
            log.Information(
                "{Name}: {Verdict}{Skipped}",
                entry.Name,
                result.Verdict,
                earlier is null ? "" : " (skipped: finished earlier)"
            );
            return row with
            {
                Verdict = result.Verdict,
                Score = (result.Score.Value, result.Score.Overlap),
                Message = string.Join(' ', result.Reasons.Concat(result.Warnings)),
            };
        }
        catch (Exception error) when (!cancellation.IsCancellationRequested)
        {
            log.Error("line {Line} failed: {Cause}", entry.Row.Line, Dispatch.WorkerHub.Printable(error.Message, 2000));
            return row with { Message = $"line {entry.Row.Line}: {error.Message}" };
        }
    }
}
