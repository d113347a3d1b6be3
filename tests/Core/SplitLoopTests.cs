using MedReg.Core.Features;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Kernels;
using MedReg.Core.Numerics;
using MedReg.Tests.Support;

namespace MedReg.Tests.Core;

public class SplitLoopTests
{
    private const long Costly = 1L << 40;
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void A_thread_that_is_idle_or_waits_for_the_value_takes_a_part(int askers)
    {
        using var pool = new ComputePool(2);
        using var both = new Barrier(2);
        int builds = 0;
        var value = new SharedLazy<int>(() =>
        {
            SplitLoops.For(2, Costly, (_, _) => Assert.True(both.SignalAndWait(Patience)));
            return Interlocked.Increment(ref builds);
        });
        using var asking = new Barrier(askers);

        pool.For(askers, (_, _) =>
        {
            Assert.True(asking.SignalAndWait(Patience));
            Assert.Equal(1, value.Value);
        });
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void Busy_threads_do_their_own_parts_and_never_outnumber_the_pool(int threads)
    {
        using var pool = new ComputePool(threads);
        var done = new int[101];
        int running = 0;
        void Part(int first, int end)
        {
            Assert.InRange(Interlocked.Increment(ref running), 1, threads);
            for (int i = first; i < end; i++)
                Interlocked.Increment(ref done[i]);
            Thread.Yield();
            Interlocked.Decrement(ref running);
        }

        for (int count = 1; count <= 40; count++)
            pool.For(count, (_, _) => SplitLoops.For(done.Length, Costly, Part));

        Assert.All(done, count => Assert.Equal(40 * 41 / 2, count));
    }

    [Fact]
    public void A_failed_part_reaches_all_who_ask_for_the_value()
    {
        using var pool = new ComputePool(3);
        var value = new SharedLazy<int>(() =>
        {
            SplitLoops.For(12, Costly, (first, _) => throw new BadInputException($"{first}"));
            return 0;
        });

        pool.For(3, (_, _) => Assert.Equal("0", Assert.Throws<BadInputException>(() => value.Value).Message));
    }

    [Theory]
    [InlineData(nameof(ScalarType.UInt8))]
    [InlineData(nameof(ScalarType.Int16))]
    [InlineData(nameof(ScalarType.Float32))]
    public void Volumes_built_in_parts_have_the_same_bits(string type)
    {
        var grid = new Grid(83, 71, 67, Affine.Identity);
        var voxels = Voxels.Allocate(Enum.Parse<ScalarType>(type), grid.Count);
        var random = new RandomStream(1);
        for (int i = 0; i < grid.Count; i++)
            voxels[i] = 250 * random.NextDouble();
        object[] Build()
        {
            var scan = Phantoms.ScanOf(new(grid, voxels));
            var places = new RandomStream(2);
            return
            [
                scan.Intensity.Values,
                Pyramid.Reduce(scan, 2).Intensity.Values,
                new CellVolume(scan.Intensity).Cells,
                new OrientationField(scan, 3).Channels,
                scan.Foreground.Around.Scatter(100, ref places),
            ];
        }
        using var pool = new ComputePool(3);
        object[] split = null;

        pool.For(1, (_, _) => split = Build());

        Assert.Equal(Build(), split);
    }
}
