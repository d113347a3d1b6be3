using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Transforms;
using MedReg.Core.Verdict;

namespace MedReg.Core.Methods.Groups;

/// <param name="Pose">From the reference's world to the volume's.</param>
/// <param name="Jumped">Whether only the global search found it.</param>
/// <param name="Doubts">If there are any, the pose is that of the last sound volume.</param>
internal sealed record FollowedVolume(Affine Pose, bool Jumped, IReadOnlyList<Doubt> Doubts);

/// <summary>
/// Follows volumes one after another by local search, and asks the global one whenever that may have gone astray.
/// </summary>
internal sealed class SeriesFollower
{
    /// <summary>
    /// A volume should agree with the reference nearly as well as the one before it did. A round head that lies the wrong way
    /// is a sharp optimum too, but a lower one.
    /// </summary>
    private const double LeastKept = 0.85;

    /// <summary>Below this share, a peak counts only if the global search is sure too. Noise has sharp peaks as well.</summary>
    private const double LeastUnconfirmed = 0.5;

    /// <summary>The first is expected to reach this share of the reference's agreement with itself.</summary>
    private const double FirstExpected = 0.85;

    /// <summary>The global search's optimum replaces a clear local one only if it agrees this many times as well.</summary>
    private const double LeastLead = 1.02;

    /// <summary>As a fraction of the body's radius. A climb that went further may have ended anywhere.</summary>
    private const double LocalReach = 0.25;

    private readonly MotionTracker tracker;
    private readonly PoseSpace space;
    private double expected;

    /// <param name="reference">Prepared once.</param>
    /// <param name="tracker">For that reference.</param>
    /// <param name="limits">No pose beyond them is taken from the local search.</param>
    /// <param name="start">Where the first volume is looked for.</param>
    public SeriesFollower(Scan reference, MotionTracker tracker, PoseLimits limits, Affine start)
    {
        this.tracker = tracker;
        space = new(reference.Foreground.Body, reference.Foreground.Body, reference.Grid.Dimensions, limits);
        expected = FirstExpected * tracker.SelfAgreement;
        Last = start;
    }

    /// <summary>The pose of the last sound volume.</summary>
    public Affine Last { get; private set; }

    public FollowedVolume Follow(Scan volume, Func<Alignment> searchGlobally)
    {
        tracker.Take(volume);
        var start = Last;
        var best = Better(null, tracker.From(start), lead: 1);
        // After a single jolt, the subject is mostly back where the headers say.
        bool triesHome = Last != Affine.Identity && (!IsEnough(best, start) || IsFar(Last, Affine.Identity));
        if (triesHome && Better(best, tracker.From(Affine.Identity), lead: 1) is var home && home != best)
            (best, start) = (home, Affine.Identity);
        if (IsEnough(best, start))
            return Accept(best!, jumped: false);

        var global = searchGlobally();
        var winner = Better(best, tracker.From(global.Pose.Affine, isNear: true), LeastLead);
        if (winner is not null && (global.Doubts.Count == 0 || winner.Agreement >= LeastUnconfirmed * expected))
            return Accept(winner, jumped: winner != best);
        // The contrasts are too far apart for the local measure, or a limit is in the way, so the global search has the last
        // word.
        if (global.Doubts.Count == 0)
            Last = global.Pose.Affine;
        return new(Last, Jumped: global.Doubts.Count == 0, global.Doubts);
    }

    private bool IsEnough(TrackedPose? found, Affine start) =>
        found?.Agreement >= LeastKept * expected && !IsFar(found.Pose, start);

    private bool IsFar(Affine first, Affine second) => space.Distance(new(first), new(second)) > LocalReach * space.Radius;

    private TrackedPose? Better(TrackedPose? known, TrackedPose found, double lead) =>
        found.IsClear && space.Allows(new(found.Pose)) && found.Agreement > lead * (known?.Agreement ?? 0) ? found : known;

    private FollowedVolume Accept(TrackedPose found, bool jumped)
    {
        Last = found.Pose;
        expected = found.Agreement;
        return new(Last, jumped, []);
    }
}
