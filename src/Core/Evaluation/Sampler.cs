using MedReg.Core.Kernels;
using MedReg.Core.Numerics;

namespace MedReg.Core.Evaluation;

/// <summary>
/// Draws a level's samples, share by share as they are needed. They lie off the voxel grid, since samples on it make
/// the metric prefer poses that line two grids up.
/// </summary>
internal sealed class Sampler
{
    private readonly Lazy<SampleSet>[] shares;

    public Sampler(FeatureImage image, LevelPlan plan, ulong stream) =>
        shares = [
            .. Enumerable.Range(0, plan.Shares).Select(share => new Lazy<SampleSet>(() => Draw(image, plan, share, stream))),
        ];

    public SampleSet this[int share] => shares[share].Value;

    private static SampleSet Draw(FeatureImage image, LevelPlan plan, int share, ulong stream)
    {
        const int Retries = 32;
        var random = RandomStream.For((long)stream, 0, 0, share);
        var bins = Bins.For(plan.Bins, image.Channels);
        var samples = new SampleSet(plan.Samples, image.Centre);
        // With one histogram, each share must stand for the whole image.
        var places =
            plan.Regions > 1
                ? image.Density.Scatter(plan.Samples, ref random, share, plan.Shares)
                : image.Density.Scatter(plan.Samples, ref random);
        for (int i = 0; i < places.Length; i++)
        {
            var place = places[i];
            for (int retry = 0; retry < Retries && !image.HasDataAt(place); retry++)
                place = places[Math.Clamp(i + random.Below(8 * retry + 8) - 4 * retry - 4, 0, places.Length - 1)];
            int region = i * plan.Regions / places.Length;
            samples.Set(i, place, (region * bins.Count + image.BinAt(place, bins)) * bins.Count);
        }
        return samples;
    }
}
