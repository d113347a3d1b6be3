namespace MedReg.Core.Transforms;

/// <summary>Which poses a search may return.</summary>
/// <param name="Initial">The first candidate, and the pose that the limits are measured from.</param>
/// <param name="MaxRotation">In radians; pi allows all.</param>
/// <param name="MaxShift">How far the centre of the fixed image's content may move; infinity allows all.</param>
/// <param name="Reflections">Whether mirror images are allowed.</param>
internal sealed record PoseLimits(
    Pose Initial,
    double MaxRotation = Math.PI,
    double MaxShift = double.PositiveInfinity,
    bool Reflections = false
)
{
    public static readonly PoseLimits None = new(Pose.Identity);
}
