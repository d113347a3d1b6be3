using MedReg.Core.Imaging;
using MedReg.Core.Methods;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;
using MedReg.Pipelines.Jobs;
using static MedReg.Bench.Support.Columns;
using static MedReg.Bench.Support.Trials;

namespace MedReg.Bench.Papers;

/// <summary>Starts are offset from the reference pose. A success ends within 3 mm of it, where the paper judged by eye.</summary>
internal static class WellsTable
{
    public static void Run(string[] args)
    {
        int trials = int.Parse(args.FirstOrDefault("50"), null);
        var (ct, mr) = (
            ScanOf(Load("ct-mr/ct.nii.gz")),
            HeadPhantom.Misplaced(Load("ct-mr/t2.nii.gz"), Reference("ct-mr").Inverse())
        );
        Console.WriteLine("shift  turn  paper  as published  (wrong, said ok)  wells  default");
        foreach (var (shift, degrees, paper) in new[] { (25, 20, 90), (100, 20, 41), (25, 45, 68), (10, 10, 100) })
        {
            (bool Passed, bool Trusted)[] Row(SearchOptions options) => InParallel(trials, trial =>
                {
                    var random = RandomStream.For(1, shift, degrees, trial);
                    var pose = RandomPose(mr.Grid.Centre, shift, degrees, ref random);
                    var found = ImagePlanner
                        .For(ct, ScanOf(HeadPhantom.Misplaced(mr, pose)), options with { Seed = trial }, Pose.Identity)
                        .RunHere(1);
                    return (MeanError(ct, found.Pose, pose) <= 3, found.Doubts.Count == 0);
                });
            int Percent((bool Passed, bool Trusted)[] row) => 100 * row.Count(trial => trial.Passed) / trials;
            var wells = new SearchOptions().WithPreset(Preset.Wells);
            var published = Row(wells with { AsPublished = true });
            Console.WriteLine(
                $"{Cell(shift, 5)}{Cell(degrees, 6)}{Cell(paper, 7)}{Cell(Percent(published), 14)}"
                    + $"{Cell(published.Count(trial => trial is (false, true)), 18)}"
                    + $"{Cell(Percent(Row(wells)), 7)}{Cell(Percent(Row(new())), 9)}"
            );
        }
    }
}
