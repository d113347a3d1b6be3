using MedReg.Core.Evaluation;
using MedReg.Core.Geometry;
using MedReg.Core.Transforms;

namespace MedReg.Core.Optimisation;

/// <summary>A local optimum, and how many separate climbs have ended at it.</summary>
internal sealed record Candidate(Pose Pose, Score Score, int Hits = 1);

internal static class Niches
{
    /// <summary>
    /// The best of each group of candidates nearer to each other than <paramref name="radius"/>, best first. Clearing
    /// out the rest is what keeps one good optimum from crowding out its rivals.
    /// </summary>
    public static List<Candidate> BestOfEach(IEnumerable<Candidate> candidates, PoseSpace space, double radius, int most)
    {
        var best = new List<Candidate>();
        var footprints = new List<Extent>();
        // The sort is stable, so ties fall the same way everywhere.
        foreach (var candidate in candidates.OrderByDescending(candidate => candidate.Score.Fitness))
        {
            var footprint = space.Footprint(candidate.Pose);
            int niche = 0;
            while (niche < footprints.Count && footprints[niche].DistanceTo(footprint) >= radius)
                niche++;
            if (niche < footprints.Count)
            {
                best[niche] = best[niche] with { Hits = best[niche].Hits + candidate.Hits };
                continue;
            }
            if (best.Count == most)
                break;
            best.Add(candidate);
            footprints.Add(footprint);
        }
        return best;
    }
}
