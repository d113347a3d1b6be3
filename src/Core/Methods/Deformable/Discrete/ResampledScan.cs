using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;

namespace MedReg.Core.Methods.Deformable.Discrete;

/// <summary>A scan on the grid of a discrete search. Its edge values continue beyond its field of view.</summary>
internal sealed record ResampledScan(Grid Grid, float[] Values, bool[] HasData)
{
    /// <summary>Samples the scan at pose(p + u(p)) for each voxel p.</summary>
    public static ResampledScan Of(Scan scan, Grid grid, Affine pose, DisplacementField? field)
    {
        var values = new float[grid.Count];
        var hasData = new bool[grid.Count];
        var toVoxel = scan.Grid.VoxelToWorld.Inverse() * pose;
        SplitLoops.For(grid.Height * grid.Depth, grid.Count, (firstRow, endRow) =>
        {
            for (int row = firstRow; row < endRow; row++)
            {
                var start = grid.VoxelToWorld.Apply(new(0, row % grid.Height, row / grid.Height));
                for (int x = 0, i = row * grid.Width; x < grid.Width; x++, i++)
                {
                    var point = start + grid.VoxelToWorld.X * x;
                    var voxel = toVoxel.Apply(field?.Apply(point) ?? point);
                    values[i] = (float)scan.Intensity.At(voxel);
                    hasData[i] = scan.HasDataAt(voxel);
                }
            }
        });
        return new(grid, values, hasData);
    }

    /// <summary>Of the voxels that have data. The deviation is at least one grey level.</summary>
    public (float Mean, float Deviation) MeanAndDeviation()
    {
        double sum = 0,
            squares = 0,
            count = 0;
        for (int i = 0; i < Values.Length; i += Samples.StepFor(Values.Length))
        {
            if (!HasData[i])
                continue;
            sum += Values[i];
            squares += Values[i] * Values[i];
            count++;
        }
        count = Math.Max(1, count);
        return ((float)(sum / count), (float)Math.Sqrt(Math.Max(1, squares / count - sum * sum / (count * count))));
    }
}
