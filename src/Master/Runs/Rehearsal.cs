using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Kernels;
using MedReg.Core.Results;
using MedReg.Core.Search;
using MedReg.Core.Transforms;
using MedReg.Formats;

namespace MedReg.Master.Runs;

/// <summary>
/// Plays through a tiny registration and throws it away. Kernels and generic code are compiled when first used; this has
/// that done on a core that would be idle while the program starts and opens its files.
/// </summary>
internal static class Rehearsal
{
    public static void StartInBackground()
    {
        if (Environment.ProcessorCount > 1)
            new Thread(Run) { IsBackground = true, Name = "rehearsal" }.Start();
    }

    private static void Run()
    {
        var grid = new Grid(20, 20, 1, Affine.Identity);
        var values = new byte[grid.Count];
        for (int i = 0; i < values.Length; i++)
            values[i] = (byte)(i * i % 97);
        var image = Image.FromBytes(grid, values);
        var scan = Scan.From(image, IntensityWindow.Of(image), out _);
        var options = new SearchOptions();
        var (problem, schedule) = PlannedSearch.ForImages(scan, scan, options, Pose.Identity);
        var levels = Array.ConvertAll(schedule.Levels, level =>
            level with
            {
                Samples = SampleSet.Block,
                Regions = 1,
                Shares = Math.Min(level.Shares, 2),
            }
        );
        var rounds = Array.ConvertAll(schedule.Rounds, round =>
            round with
            {
                Steps = 2,
                Immigrants = Math.Min(round.Immigrants, 2),
                Children = Math.Min(round.Children, 1),
            }
        );
        var alignment = new PlannedSearch(
            problem with
            {
                Levels = levels,
            },
            schedule with
            {
                Levels = levels,
                Rounds = rounds,
            }
        ).RunHere(1);
        var input = new InputRecord("", "", InputRecord.Ras);
        ResultFile.Write(Stream.Null, ResultRecord.Of(alignment, 2, problem, options, input, input));
    }
}
