using MedReg.Bench.Support;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Numerics;
using static MedReg.Bench.Support.Columns;

namespace MedReg.Bench.Peers;

/// <summary>Time and peak memory of whole processes, as the images grow.</summary>
internal static class Sizes
{
    public static void Run(string[] args)
    {
        using var workspace = new Workspace();
        void Measure(string name, string first, string second, params string[] options)
        {
            var runs = Enumerable
                .Range(0, 3)
                .Select(_ => workspace.Measure([Workspace.Medreg, "register", first, second, "-o", "out", .. options]))
                .ToList();
            Console.WriteLine(
                $"{Cell(name, -52)}{Cell(runs.Select(run => run.Seconds).Median(), 6, "F2")} s "
                    + $"{Cell(runs.Max(run => run.Megabytes), 6, "F0")} MB  {workspace.Result("out")["verdict"]}"
            );
        }
        string Resampled(string name, Func<Grid, Grid> resize)
        {
            var image = Trials.Load($"head/{name}.nii.gz");
            var resampler = new Resampler(image, Interpolation.Linear);
            return workspace.Save($"{name}.nii.gz", resampler.Onto(resize(image.Grid), point => point, 0, ComputePool.AllCores));
        }

        Grid Tenfold(Grid grid) => grid.Resized((int)(2.155 * grid.Width), (int)(2.155 * grid.Height), (int)(2.155 * grid.Depth));
        Measure("head with ten times the voxels", Resampled("t1", Tenfold), Resampled("pd", Tenfold), "--only-transform");
        Grid Paper(Grid grid) => grid.Resized(256, 256, 123);
        Measure(
            "affine gradient MI on 256 x 256 x 123",
            Resampled("t1", Paper),
            Resampled("pd", Paper),
            "--only-transform",
            "--transform",
            "affine",
            "--feature",
            "gradient"
        );
    }
}
