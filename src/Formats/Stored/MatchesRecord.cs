using MedReg.Core.Methods.Points;

namespace MedReg.Formats.Stored;

/// <summary>The stored form of <see cref="PointMatches"/>.</summary>
internal sealed record MatchesRecord(
    MatchOptionsRecord Options,
    double Width,
    int[] Partner,
    double[] Probability,
    int[] FixedOutliers,
    int[] MovingOutliers
)
{
    public static MatchesRecord Of(PointMatches matches) =>
        new(
            MatchOptionsRecord.Of(matches.Options),
            matches.Width,
            matches.Partner,
            matches.Probability,
            matches.FixedOutliers,
            matches.MovingOutliers
        );
}

internal sealed record MatchOptionsRecord(string Method, bool Local, double Kappa, double? FinalKappa)
{
    public static MatchOptionsRecord Of(MatchOptions options) =>
        new(MatchOptions.Methods.NameOf(options.Method), options.Local, options.Kappa, options.FinalKappa);
}
