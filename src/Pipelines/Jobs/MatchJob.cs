using MedReg.Core.Methods;
using MedReg.Core.Methods.Points;
using MedReg.Core.Numerics;
using MedReg.Formats.Points;
using MedReg.Formats.Stored;
using MedReg.Pipelines.Inputs;
using MedReg.Pipelines.Options;
using MedReg.Pipelines.Results;
using MedReg.Pipelines.Running;
using MedReg.Reports;

namespace MedReg.Pipelines.Jobs;

/// <summary>How one moving set ended: with a result, or in a stack with the cause of its failure.</summary>
internal sealed record MatchedSet(string? Folder, ResultRecord? Result, string? Failure = null);

/// <summary>Matches one moving point set, or each section of a stack, to a fixed set. With no folder it writes nothing.</summary>
internal sealed record MatchJob(PointInput Fixed, PointInput[] Moving, SearchOptions Options, MatchOptions Match, string? Folder)
    : IJob<MatchedSet[]>
{
    public string[] Command { get; init; } = [];

    private bool IsStack => Moving.Length > 1;

    public JobPlan<MatchedSet[]> Plan(ComputePool pool)
    {
        OptionRules.Check(Options, Match);
        if (!IsStack)
            Check(Moving[0]);
        PointInput[] sets = [Fixed, .. Moving];
        var identities = sets.Select(set => $"{set.Record.Sha256}:{set.Points.Length}");
        return new(context => [.. Enumerable.Range(0, Moving.Length).Select(section => Run(section, context))])
        {
            Inputs = [.. sets.SelectMany(set => set.Files).Distinct()],
            Outputs = Folder is null ? [] : [new ResultFolder(Folder).In(ResultFile.Name)],
            Identity = new($"match {string.Join(' ', identities)} {MatchOptionsRecord.Of(Match)}", Options),
            Registrations = Moving.Length,
        };
    }

    private void Check(PointInput moving)
    {
        if (Fixed.Dimensions != moving.Dimensions)
            throw new BadInputException(
                $"{Fixed.Record.Path} is {Fixed.Dimensions}-D but {moving.Record.Path} is {moving.Dimensions}-D"
            );
        foreach (var set in (PointInput[])[Fixed, moving])
        {
            if (PointPlan.Defect(set.Points, set.Dimensions, Options.Transform) is { } defect)
                throw new BadInputException($"{set.Record.Path}: {defect}");
        }
    }

    private MatchedSet Run(int section, JobContext context)
    {
        var moving = Moving[section];
        string? folder = IsStack && Folder is not null ? Path.Combine(Folder, $"{section:D4}") : Folder;
        try
        {
            Check(moving);
            if (folder is not null)
                context.Outputs.Check(Path.Combine(folder, ResultFile.Name));
        }
        catch (BadInputException error) when (IsStack)
        {
            return new(folder, Result: null, error.Message);
        }

        var plan = PointPlan.For(Fixed.Points, moving.Points, Fixed.Dimensions, Options, Match);
        var finished = FinishedRegistration.Run(context, plan, Options, new(Fixed.Record, moving.Record, Fixed.Dimensions));
        var (matches, table) = PointMatches.Of(
            Fixed.Points,
            moving.Points,
            plan.Problem.AllLevels[^1].Spacing,
            Match,
            finished.Alignment.Pose.Affine
        );
        finished = finished.With(record => record with { Matches = MatchesRecord.Of(matches), Command = Command });
        if (folder is null)
            return new(folder, finished.Record);

        var files = new ResultFolder(folder);
        // Partners are given by number, so the points that a picture became must be there to look up.
        if (Fixed.IsFromPicture)
            context.Outputs.WriteText(files.In("fixed-points.csv"), new PointList(Fixed.Points, 2).ToCsv());
        if (moving.IsFromPicture)
            context.Outputs.WriteText(files.In("moving-points.csv"), new PointList(moving.Points, 2).ToCsv());
        files.Finish(context.Outputs, finished.Record, MatchReport.Render(finished.ToView(), matches, table));
        return new(folder, finished.Record);
    }
}

/// <summary>A <see cref="MatchJob"/> whose sets are read from lists or pictures.</summary>
internal sealed record MatchFilesJob(string Fixed, string[] Moving, SearchOptions Options, MatchOptions Match, string Folder)
    : IJob<MatchedSet[]>
{
    public int EdgePoints { get; init; } = PointInput.DefaultEdgePoints;

    public string[] Command { get; init; } = [];

    public JobPlan<MatchedSet[]> Plan(ComputePool pool)
    {
        if (EdgePoints < PointInput.LeastEdgePoints)
            throw new BadInputException($"--edge-points must be at least {PointInput.LeastEdgePoints}");
        if (PointInput.Load(Fixed, EdgePoints) is not [var reference])
            throw new BadInputException($"{Fixed}: the reference must be one section, not a stack");
        PointInput[] sections = [.. Moving.SelectMany(path => PointInput.Load(path, EdgePoints))];
        return new MatchJob(reference, sections, Options, Match, Folder) { Command = Command }.Plan(pool);
    }
}
