using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Methods.Groups;
using MedReg.Core.Numerics;
using MedReg.Core.Optimisation;
using MedReg.Core.Transforms;
using MedReg.Formats.Stored;
using MedReg.Pipelines.Inputs;
using MedReg.Pipelines.Requests;
using MedReg.Pipelines.Results;
using MedReg.Pipelines.Running;

namespace MedReg.Pipelines.Jobs;

/// <summary>Follows a run of volumes by local search, and falls back on the global one for a volume that jumped.</summary>
internal sealed record MotionJob(MotionRequest Request, string Folder) : IJob<GroupRecord>
{
    public JobPlan<GroupRecord> Plan(ComputePool pool)
    {
        var reference = InputImage.Load(Request.Reference);
        return new(context => Run(reference, context)) { Folder = Folder };
    }

    /// <summary>What a finished one left in its folder.</summary>
    public static IEnumerable<FoundVolume> FoundIn(string folder)
    {
        var record = GroupRecord.Read(Path.Combine(folder, GroupRecord.SeriesName));
        var poses = record.FixedToMoving!.Select(Affine.FromMatrix);
        return record.Members.Zip(poses, (member, pose) => new FoundVolume(new Pose(pose), pose, member.Reasons) { Jumped = member.Jumped });
    }

    private GroupRecord Run(InputImage reference, JobContext context)
    {
        var tracker = new MotionTracker(reference.Scan, Request.Options.Transform, context.Local, context.Cancellation);
        var last = Request.Initial?.Map ?? Affine.Identity;
        List<Affine> poses = [];
        List<MemberRecord> members = [];
        foreach (var (i, source) in Request.Volumes.Index())
        {
            context.Report((double)i / Request.Volumes.Length);
            var (pose, jumped, reasons) = Follow(source.Read().Image, last, tracker, reference, context);
            poses.Add(pose);
            members.Add(MemberRecord.Of(input: 0, i, reasons) with { Jumped = jumped });
            if (reasons.Length == 0)
                last = pose;
        }
        var record = GroupRecords.Of(reference.Record, [reference.Record], [.. members], Request.Options, reasons: []) with
        {
            FixedToMoving = [.. poses.Select(pose => pose.ToMatrix(reference.Scan.Grid.Dimensions))],
        };
        context.Outputs.Write(Path.Combine(Folder, GroupRecord.SeriesName), record.Write);
        return record;
    }

    private (Affine Pose, bool Jumped, string[] Reasons) Follow(
        Image volume,
        Affine last,
        MotionTracker tracker,
        InputImage reference,
        JobContext context
    )
    {
        Scan scan;
        try
        {
            scan = Scan.From(volume, IntensityWindow.Of(volume), out _);
        }
        catch (BadInputException error)
        {
            return (last, false, [$"It keeps the pose of the volume before it: {error.Message}."]);
        }
        tracker.Take(scan);
        var found = tracker.From(last);
        if (found.IsClear)
            return (found.Pose, false, []);
        // After a single jolt, the subject is mostly back where the headers say.
        if (last != Affine.Identity && tracker.From(Affine.Identity) is { IsClear: true } returned)
            return (returned.Pose, false, []);

        var plan = ImagePlanner.For(reference.Scan, scan, Request.Options, Pose.Identity);
        using var evaluator = context.Open(plan.Problem);
        var global = plan.Run(evaluator, SearchState.Start, progress: null, context.Cancellation, context.Local);
        var polished = tracker.From(global.Pose.Affine, isNear: true);
        if (polished.IsClear)
            return (polished.Pose, true, []);
        // The contrasts are too far apart for the local measure, so the global search has the last word.
        var words = new DoubtSentences(plan.Problem, reference.Record.Unit());
        string[] reasons = [.. global.Doubts.Select(doubt => words.Of(doubt).Sentence)];
        return reasons.Length == 0
            ? (global.Pose.Affine, true, reasons)
            : (last, true, ["It keeps the pose of the volume before it. " + reasons[0]]);
    }
}
