using MedReg.Core.Evaluation;
using MedReg.Core.Geometry;
using MedReg.Core.Transforms;
using Wire = MedReg.Protos.Workers.V1;

namespace MedReg.Protos;

/// <summary>Poses, work and outcomes, to and from their messages. Doubles travel as their bits.</summary>
internal static class WorkMapping
{
    public static Wire.Pose ToWire(this in Pose pose)
    {
        var message = new Wire.Pose { Affine = { pose.Affine.ToRows() } };
        if (pose.IsBent)
            message.Bend.AddRange(pose.Bend.ToFactors());
        return message;
    }

    public static Pose ToCore(this Wire.Pose? message)
    {
        if (message is not { Affine.Count: 12, Bend: { Count: 0 or 6 } b })
            throw new ProtocolException("a pose has the wrong length");
        return new(Affine.FromRows([.. message.Affine]), b.Count == 0 ? default : Bend.FromFactors([.. b]));
    }

    public static Wire.Work ToWire(this Work work)
    {
        var message = new Wire.Work { Level = work.Level, Pose = work.Pose.ToWire() };
        if (work is ClimbWork climb)
            message.Climb = new()
            {
                Steps = climb.Steps,
                Shifts = climb.Shifts,
                Stream = climb.Stream,
            };
        if (work is PartitionWork { Pivot: var (centre, radius, dimensions) } part)
            message.Partition = new()
            {
                Index = part.Partition,
                Pivot = { centre.X, centre.Y, centre.Z, radius },
                Dimensions = dimensions,
                Curvature = part.Curvature,
            };
        return message;
    }

    public static Work ToCore(this Wire.Work message) =>
        message switch
        {
            { Climb: { } climb } => new ClimbWork(message.Level, message.Pose.ToCore(), climb.Steps, climb.Shifts, climb.Stream),
            { Partition: { Pivot: [var x, var y, var z, var radius] } part } => new PartitionWork(
                message.Level,
                message.Pose.ToCore(),
                part.Index,
                new(new(x, y, z), radius, part.Dimensions),
                part.Curvature
            ),
            { Partition: null } => new ScoreWork(message.Level, message.Pose.ToCore()),
            _ => throw new ProtocolException("a pivot has the wrong length"),
        };

    public static Wire.Outcome ToWire(this Outcome outcome) =>
        new()
        {
            Pose = outcome.Pose.ToWire(),
            Value = outcome.Score.Value,
            Overlap = outcome.Score.Overlap,
            Evidence = outcome.Score.Evidence,
            Evaluations = outcome.Evaluations,
            Derivatives = { outcome.Derivatives ?? [] },
        };

    public static Outcome ToCore(this Wire.Outcome message) =>
        new(
            message.Pose.ToCore(),
            new(message.Value, message.Overlap, message.Evidence),
            message.Evaluations,
            message.Derivatives.Count == 0 ? null : [.. message.Derivatives]
        );
}
