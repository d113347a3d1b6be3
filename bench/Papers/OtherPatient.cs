using MedReg.Bench.Support;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Transforms;
using MedReg.Pipelines.Jobs;
using MedReg.Pipelines.Options;
using static MedReg.Bench.Support.Columns;
using static MedReg.Bench.Support.Trials;

namespace MedReg.Bench.Papers;

/// <summary>
/// Butz and Thiran's section 3.1, judged by the distance between the two scalps, which no metric here optimises.
/// </summary>
internal static class OtherPatient
{
    public static void Run(string[] args)
    {
        Image ct = Load("ct-mr/ct.nii.gz"),
            mr = Load("head/t1.nii.gz");
        Vec3[] ctScalp = Scalp(ct, -400, 3),
            mrScalp = Scalp(mr, 25, 1);
        foreach (string model in (string[])["rigid", "affine"])
        {
            foreach (string feature in (string[])["intensity", "gradient", "auto"])
            {
                var found = ImagePlanner
                    .For(
                        ScanOf(ct),
                        ScanOf(mr),
                        new GivenOptions { Transform = model, Feature = feature }.Over(new()),
                        Pose.Identity
                    )
                    .RunHere(Environment.ProcessorCount);
                var mapped = Array.ConvertAll(ctScalp, found.Pose.Apply);
                double[] distances = InParallel(mapped.Length, i => mrScalp.Min(other => (other - mapped[i]).Length));
                Console.WriteLine(
                    $"{Cell(model, -7)}{Cell(feature, -10)} scalp distance: mean {distances.Average():F2} mm, "
                        + $"median {distances.Median():F2} mm  {(found.Doubts.Count == 0 ? "ok" : "doubtful")}"
                );
            }
        }
    }

    /// <summary>Where lines along the voxel axes, coming from air outside, first meet tissue.</summary>
    private static Vec3[] Scalp(Image image, double threshold, int every)
    {
        var (grid, points) = (image.Grid, new List<Vec3>());
        for (int i = 0; i < grid.Count; i++)
        {
            var voxel = grid.Voxel(i);
            for (int axis = 0; axis < 3; axis++)
            {
                if ((voxel[axis] != 0 && voxel[axis] != grid.Size(axis) - 1) || image[i] > threshold || i % every != 0)
                    continue;
                var (at, step) = (voxel, Vec3.Axis(axis) * (voxel[axis] == 0 ? 1 : -1));
                while (grid.Contains(at) && image[grid.Nearest(at)] <= threshold)
                    at += step;
                if (grid.Contains(at))
                    points.Add(grid.VoxelToWorld.Apply(at - step / 2));
            }
        }
        return [.. points];
    }
}
