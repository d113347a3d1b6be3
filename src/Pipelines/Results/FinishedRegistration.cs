using MedReg.Core;
using MedReg.Core.Evaluation;
using MedReg.Core.Methods;
using MedReg.Core.Methods.Deformable.Refinement;
using MedReg.Core.Verdict;
using MedReg.Formats.Stored;
using MedReg.Formats.Transforms;
using MedReg.Pipelines.Running;
using MedReg.Reports;

namespace MedReg.Pipelines.Results;

/// <summary>A registration's result and its stored record. Each kind of job adds its own fields to the record.</summary>
internal sealed record FinishedRegistration(Alignment Alignment, ResultRecord Record)
{
    /// <summary>The blocks of a large image's finest field; null if there is none.</summary>
    public BlockScores? Blocks { get; init; }

    public static FinishedRegistration Of(Alignment alignment, Problem problem, SearchOptions options, TransformFrames frames)
    {
        var named = OptionsRecord.Of(options);
        var words = new DoubtSentences(problem, frames.Fixed.Unit());
        var doubts = alignment.Doubts.Select(words.Of).ToList();
        var statistics = alignment.PeakStatistics;
        var record = new ResultRecord
        {
            FormatVersion = ResultRecord.LinearVersion,
            FixedToMoving = alignment.Pose.Affine.ToMatrix(frames.Dimensions),
            Verdict = alignment.Doubts.Count == 0 ? ResultRecord.Ok : ResultRecord.Doubtful,
            Reasons = [.. doubts.Select(doubt => doubt.Sentence)],
            ReasonCodes = [.. doubts.Select(doubt => doubt.Code)],
            Notes = [.. words.Notes(alignment, hasHeaders: frames.Fixed.Unit() == InputRecord.Millimetres)],
            EstimatedError = alignment.EstimatedError,
            Confidence = new(
                statistics.Risk,
                statistics.Lead,
                alignment.Winner.Confirmations,
                statistics.Islands,
                alignment.Capped
            )
            {
                ConfirmedByInitial = alignment.Winner.ReachedFromInitial,
                Converged = alignment.Converged,
            },
            Warnings = [],
            Fixed = frames.Fixed,
            Moving = frames.Moving,
            Initial = problem.Limits.Initial.Affine.ToMatrix(frames.Dimensions),
            Options = named,
            Levels = [.. problem.AllLevels.Select(LevelRecord.Of)],
            Score = new(named.Metric, alignment.Score.Value, alignment.Score.Overlap, statistics.Sharpness),
            Rivals = [.. alignment.Rivals.Select(rival => RivalRecord.Of(rival, frames.Dimensions))],
            Rounds = [.. alignment.History.Select(RoundRecord.Of)],
            Evaluations = alignment.Evaluations,
            Timings = new(0, 0),
            Command = [],
            ProgramVersion = Release.Version,
        };
        record = record.WithPose(alignment.Pose);
        return new(alignment, alignment.Deformation is { } found ? DeformationFile.AddTo(record, found) : record);
    }

    /// <summary>Runs a registration and records it.</summary>
    public static FinishedRegistration Run(
        JobContext context,
        RegistrationPlan plan,
        SearchOptions options,
        TransformFrames frames
    ) => Of(context.Register(plan), plan.Problem, options, frames).With(record => record with { Timings = context.Timings });

    public FinishedRegistration With(Func<ResultRecord, ResultRecord> change) => this with { Record = change(Record) };

    public ResultView ToView() =>
        new(Alignment, Record.Dimensions(), Record.Fixed.Path, Record.Moving.Path)
        {
            Verdict = Record.Verdict,
            Reasons = Record.Reasons,
            Notes = Record.Notes ?? [],
            Warnings = Record.Warnings,
            Model = Record.Options.Transform,
            Metric = Record.Score.Metric,
            SearchSeconds = Record.Timings.SearchSeconds,
            Command = Record.Command,
            InPixels = (Record.Fixed.Space == InputRecord.Pixels, Record.Moving.Space == InputRecord.Pixels),
        };
}
