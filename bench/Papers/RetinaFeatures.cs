using MedReg.Bench.Support;
using MedReg.Core.Imaging;
using MedReg.Core.Methods.Retina;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;
using MedReg.Pipelines.Inputs;
using MedReg.Pipelines.Jobs;
using MedReg.Pipelines.Options;
using static MedReg.Bench.Support.Columns;
using static MedReg.Bench.Support.Trials;

namespace MedReg.Bench.Papers;

/// <summary>
/// Butz and Thiran's section 3.2: views of a retina by edgeness with a radius of 5 pixels, on pictures of their width.
/// </summary>
internal static class RetinaFeatures
{
    private const int Width = 451,
        Radius = 5;

    public static void Run(string[] args)
    {
        var asTheyDid = new GivenOptions
        {
            Transform = "affine",
            Feature = "edgeness",
            Radius = Radius,
        };
        (string Name, GivenOptions Options)[] methods =
        [
            ("edgeness alone, affine", asTheyDid),
            ("the preset with edgeness", asTheyDid with { Preset = "retina", Transform = null }),
            ("the preset, with vessels", new() { Preset = "retina" }),
        ];
        foreach (var set in KnownPair.All().Where(pair => pair.Set is "fire" or "retina-multi").GroupBy(pair => pair.Set))
        {
            var pairs = set.Select(pair =>
                    (Known: pair, Fixed: Reduced(pair, ofFixed: true), Moving: Reduced(pair, ofFixed: false))
                )
                .ToList();
            foreach (var (name, given) in methods)
            {
                var results = InParallel(pairs.Count, i =>
                {
                    var (known, first, second) = pairs[i];
                    Scan Ready(Scan scan) => given.Preset is null ? scan : Fundus.Prepare(scan);
                    // The worlds stay in the pictures' own pixels, in which the landmarks are.
                    var options = (given with { Radius = given.Radius * first.Grid.FinestSpacing }).Over(new());
                    var found = ImagePlanner.For(Ready(first), Ready(second), options, Pose.Identity).RunHere(1);
                    double error = KnownPair.MeanError(found.Transform, known.ReadLandmarks());
                    return (Error: error, Passed: error <= known.Tolerance);
                });
                Console.WriteLine(
                    $"{Cell(set.Key, -14)}{Cell(name, -28)}{results.Count(result => result.Passed)}/{results.Length}, "
                        + "median of those "
                        + $"{results.Where(result => result.Passed).Select(result => result.Error).Median():F1} px"
                );
            }
        }
    }

    private static Scan Reduced(KnownPair pair, bool ofFixed)
    {
        var scan = ScanOf(new InputSource(ofFixed ? pair.Fixed : pair.Moving).Read("green").Image);
        return scan.Grid.Width > Width ? Pyramid.Reduce(scan, (double)scan.Grid.Width / Width) : scan;
    }
}
