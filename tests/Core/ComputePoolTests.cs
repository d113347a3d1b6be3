using MedReg.Core.Numerics;

namespace MedReg.Tests.Core;

public class ComputePoolTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public async Task Many_callers_get_every_index_done_once_and_no_thread_number_twice_at_a_time(int threads)
    {
        using var pool = new ComputePool(threads);
        var busy = new int[threads];
        var done = new int[200];
        void Body(int index, int thread)
        {
            Assert.Equal(1, Interlocked.Increment(ref busy[thread]));
            Interlocked.Increment(ref done[index]);
            Thread.Yield();
            Interlocked.Decrement(ref busy[thread]);
        }
        void Call()
        {
            for (int repeat = 0; repeat < 20; repeat++)
                pool.For(done.Length, Body);
        }
        await Task.WhenAll(Enumerable.Range(0, 5).Select(_ => Task.Factory.StartNew(Call, TaskCreationOptions.LongRunning)));
        Assert.All(done, count => Assert.Equal(100, count));
    }

    [Fact]
    public void The_first_failure_by_index_is_thrown_even_if_it_comes_last()
    {
        using var pool = new ComputePool(2);
        using var secondFailed = new ManualResetEventSlim();
        void Body(int index, int thread)
        {
            if (index == 0)
                secondFailed.Wait();
            secondFailed.Set();
            throw new BadInputException($"{index}");
        }
        Assert.Equal("0", Assert.Throws<BadInputException>(() => pool.For(2, Body)).Message);
    }

    [Fact]
    public void Cancelling_skips_the_rest()
    {
        using var pool = new ComputePool(1);
        using var stop = new CancellationTokenSource();
        int calls = 0;
        void Body(int index, int thread)
        {
            calls++;
            stop.Cancel();
        }
        Assert.Throws<OperationCanceledException>(() => pool.For(100, Body, stop.Token));
        Assert.Equal(1, calls);
    }
}
