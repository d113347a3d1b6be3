using System.Runtime.InteropServices;
using MedReg.Core.Evaluation;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Kernels;
using MedReg.Core.Methods.Deformable;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;
using MedReg.Tests.Support;

namespace MedReg.Tests.Core;

/// <summary>The deformable stage's loops, against plain arithmetic and against each other.</summary>
public class FieldKernelTests
{
    private static readonly Affine Turn = Rotations.About(Vec3.Axis(2), 0.2) with { Shift = new(3, -2, 0) };

    [Theory]
    [InlineData(2, "vector128", 3)]
    [InlineData(2, "avx512", 2)]
    [InlineData(3, "vector128", 1)]
    [InlineData(3, "avx2", 3)]
    [InlineData(3, "avx512", 2)]
    public void Every_width_and_thread_count_gives_the_scalar_kernels_bits(int dimensions, string kernel, int threads)
    {
        byte[] Descend(string name, int count, bool crossModal)
        {
            using var pool = new ComputePool(count);
            var level = Level(dimensions, new(pool, KernelCatalog.All[name]()));
            var kept = new FloatBuffer(level.Lattice.Cells.Count);
            kept.Values.Fill(0.99f);
            new FieldDescent(level, new(crossModal, Window: 1.2, Fluid: 0.9, Diffusion: 0.4), kept).Run(3);
            var field = level.ToField();
            Assert.Contains(field.Components[0], shift => Math.Abs(shift) > 0.5);
            return [.. field.Components.SelectMany(values => MemoryMarshal.AsBytes(values.AsSpan()).ToArray())];
        }
        Assert.Equal(Descend("scalar", 1, crossModal: true), Descend(kernel, threads, crossModal: true));
        Assert.Equal(Descend("scalar", 1, crossModal: false), Descend(kernel, threads, crossModal: false));
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void A_warped_voxel_is_the_moving_image_where_the_stored_field_and_the_pose_lead(int dimensions)
    {
        var level = Level(dimensions, LocalCompute.AllCores);
        var bend = new PhantomBend(4, dimensions, seed: 2);
        level.StartFrom(DisplacementField.Of(level.Lattice.Cells, point => bend.Apply(point) - point, ComputePool.AllCores));
        level.Pass(level.Warp)();

        var field = level.ToField();
        var moving = Pair(dimensions).Moving.Intensity;
        var lattice = level.Lattice;
        int compared = 0;
        for (int i = 0; i < lattice.Voxels.Count; i += 7)
        {
            var voxel = lattice.Voxels.Voxel(i);
            var (x, y, z) = ((int)voxel.X, (int)voxel.Y, (int)voxel.Z);
            if (x >= 2 * lattice.UsedWidth - 2)
                continue;
            int index =
                lattice.VoxelRow(y / 2, z / lattice.Layers, z % lattice.Layers) + (2 * (y % 2) + x % 2) * lattice.Width + x / 2;
            var place = moving
                .Grid.VoxelToWorld.Inverse()
                .Apply(Turn.Apply(field.Apply(lattice.Voxels.VoxelToWorld.Apply(voxel))));
            float warped = level.Warped.Values[index];
            Assert.Equal(moving.Grid.Contains(place), !float.IsNaN(warped));
            if (float.IsNaN(warped))
                continue;
            Assert.Equal(moving.At(place), warped + IFieldKernel.MidLevel, 0.02);
            compared++;
        }
        Assert.True(compared > 500);
    }

    [Theory]
    [InlineData(2, 0.5)]
    [InlineData(2, 4)]
    [InlineData(3, 1.5)]
    public void Smoothing_is_the_separable_filter_with_its_edges_continued(int dimensions, double sigma)
    {
        var level = Level(dimensions, LocalCompute.AllCores);
        var cells = level.Lattice.Cells;
        FloatBuffer input = new(cells.Count),
            output = new(cells.Count);
        level.ForEachCell((cell, _) => input.Values[cell] = (float)RandomStream.For(1, 0, 0, cell).NextDouble());
        float[] taps = Elasticity.Taps(sigma);

        level.Pass((band, scratch) => level.Kernel.Smooth(level.Lattice, band, input, taps, output, scratch))();

        int[] offsets = [.. Enumerable.Range(1 - taps.Length, 2 * taps.Length - 1)];
        Assert.Equal(sigma, Math.Sqrt(offsets.Sum(k => taps[Math.Abs(k)] * k * k)), 0.06 * sigma);
        for (int i = 0; i < cells.Count; i += 37)
        {
            var at = cells.Voxel(i);
            int Near(int axis, int offset) => Math.Clamp((int)at[axis] + offset, 0, cells.Size(axis) - 1);
            var terms =
                from x in offsets
                from y in offsets
                from z in offsets
                select (double)taps[Math.Abs(x)]
                    * taps[Math.Abs(y)]
                    * taps[Math.Abs(z)]
                    * input.Values[cells.Index(Near(0, x), Near(1, y), Near(2, z))];
            Assert.Equal(terms.Sum(), output.Values[i], 1e-5);
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void A_windows_residual_is_the_derivative_of_its_information(int features)
    {
        var lattice = new Lattice(new(2, 2, 2, Affine.Identity));
        var random = new RandomStream(5);
        double[] Noise(double size) => [.. Enumerable.Range(0, 8).Select(_ => size * random.Normal())];
        double[] f = Noise(30),
            g = Noise(30),
            m = [.. Noise(15).Select((noise, i) => noise + 0.7 * f[i] - 0.4 * g[i])];
        static double Covariance(double[] a, double[] b) => a.Zip(b, (x, y) => x * y).Average() - a.Average() * b.Average();
        double Information(double[] moving)
        {
            double ff = Covariance(f, f) + 1,
                gg = Covariance(g, g) * 1.02 + 1,
                gf = Covariance(g, f);
            double fm = Covariance(f, moving),
                gm = Covariance(g, moving);
            double explained =
                features == 1
                    ? fm * fm / ff
                    : (gg * fm * fm - 2 * gf * fm * gm + 1.02 * ff * gm * gm) / (1.02 * ff * gg - gf * gf);
            return -0.1 * Math.Log(1.1 - explained / (Covariance(moving, moving) + 1));
        }
        double[] one = [.. Enumerable.Repeat(1.0, 8)];
        (double[], double[])[] products =
        [
            (one, one),
            (f, one),
            (m, one),
            (f, f),
            (m, m),
            (f, m),
            (g, one),
            (g, g),
            (g, f),
            (g, m),
        ];
        var windows = FloatBuffer.Many(products.Length, lattice.Cells.Count);
        foreach (var (moment, (a, b)) in products.Index())
            windows[moment].Values[0] = (float)a.Zip(b, (x, y) => x * y).Sum();

        KernelCatalog.Fastest().Fields.Regress(lattice, lattice.Bands[0], features, windows);

        for (int i = 0; i < 8; i++)
        {
            double Nudged(double step) => Information([.. m.Select((value, k) => k == i ? value + step : value)]);
            double residual =
                windows[Residual.ByF].Values[0] * f[i]
                + windows[Residual.ByM].Values[0] * m[i]
                + windows[Residual.Constant].Values[0];
            residual += features == 2 ? windows[Residual.ByG].Values[0] * g[i] : 0;
            // The kernel leaves out the factor 2 / voxels, which the curvature shares.
            Assert.Equal((Nudged(0.01) - Nudged(-0.01)) / 0.02, residual * 2 / 8, 1e-6);
        }
    }

    [Fact]
    public void An_iteration_allocates_no_buffer()
    {
        using var pool = new ComputePool(1);
        var descent = new FieldDescent(
            Level(3, new(pool, KernelCatalog.Fastest())),
            Elasticity.Cautious.In(3, smoothness: 1),
            kept: null
        );
        descent.Run(1);
        long before = GC.GetAllocatedBytesForCurrentThread();
        descent.Run(10);
        // What remains is the pool's note of each loop.
        Assert.InRange((GC.GetAllocatedBytesForCurrentThread() - before) / 10, 0, 2048);
    }

    private static (Scan Fixed, Scan Moving) Pair(int dimensions) =>
        (
            Phantoms.ScanOf(HeadPhantom.Scan(Modality.T1, dimensions == 2 ? HeadPhantom.Box(2, 0) : HeadPhantom.Box(7, 7))),
            Phantoms.ScanOf(HeadPhantom.Scan(Modality.T2, dimensions == 2 ? HeadPhantom.Box(2.5, 0) : HeadPhantom.Box(6, 8)))
        );

    private static FieldLevel Level(int dimensions, LocalCompute compute)
    {
        var (fixedScan, moving) = Pair(dimensions);
        return new(fixedScan.Grid, fixedScan, moving, Turn, compute, default);
    }
}
