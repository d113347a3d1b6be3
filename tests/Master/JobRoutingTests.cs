using CsCheck;
using MedReg.Core.Numerics;
using MedReg.Master.Dispatch;
using MedReg.Master.Scheduling;
using MedReg.Pipelines.Attempts;
using MedReg.Pipelines.Requests;
using MedReg.Pipelines.Results;
using MedReg.Tests.Support;

namespace MedReg.Tests.Master;

public class JobRoutingTests
{
    private readonly SortedSet<ScheduledJob> waiting = new(JobRouting.Order);
    private readonly List<HostState> hosts = [];
    private long number;

    [Fact]
    public void Jobs_start_by_priority_then_age_on_the_least_loaded_host()
    {
        Add("a", slots: 2);
        Add("b", slots: 1);
        Wait("old");
        Wait("new");
        Wait("newest");
        Wait("urgent", priority: 1);
        Assert.Equal(["urgent@a", "old@b", "new@a"], Start());
    }

    [Fact]
    public void One_short_or_urgent_job_overtakes_on_a_host_that_is_full_of_long_ones()
    {
        Add("a", slots: 1);
        Wait("long", isLong: true);
        Wait("long2", isLong: true);
        Wait("short");
        Wait("short2");
        Assert.Equal(["long@a", "short@a"], Start());
        hosts[0].Running.RemoveAt(0);
        Assert.Empty(Start(now: 1));
        Assert.Equal(["short2@a"], Start(now: 60));
        hosts[0].Running.RemoveAt(0);
        Wait("urgent", priority: 1, isLong: true);
        Assert.Equal(["urgent@a"], Start(now: 60));
    }

    [Fact]
    public void A_large_job_goes_where_it_fits_and_to_the_master_only_if_that_is_largest()
    {
        Add("small", slots: 1, memory: 10);
        Add("large", slots: 1, memory: 20);
        Add("master", slots: 4, memory: 30, computes: false);
        Wait("middling").Need = 15;
        Wait("middling2").Need = 15;
        Wait("huge").Need = 25;
        Wait("plain");
        Wait("plain2");
        Assert.Equal(["middling@large", "huge@master", "plain@small"], Start());
    }

    [Fact]
    public void A_host_whose_jobs_wait_for_memory_gets_no_more()
    {
        Add("a", slots: 8);
        foreach (char name in "pqrst")
            Wait($"{name}");
        Assert.Equal(["p@a", "q@a"], Start());
        hosts[0].Running[0].IsAdmitted = true;
        Assert.Equal(["r@a"], Start());
    }

    [Fact]
    public void A_job_that_must_be_alone_keeps_others_off_its_host_until_it_is_empty()
    {
        Add("a", slots: 4);
        Wait("first");
        Assert.Single(Start());
        Wait("hungry").RanOutOfMemory = true;
        Wait("later");
        Assert.Empty(Start());
        hosts[0].Running.Clear();
        Assert.Equal(["hungry@a"], Start());
        Assert.Empty(Start());
    }

    [Fact]
    public void A_job_that_kills_the_master_fails_before_any_neighbour_does() => Gen.ULong.ForAll(200, seed =>
        {
            var random = new RandomStream(seed);
            var world = new JobRoutingTests();
            for (int i = random.Below(4); i >= 0; i--)
                world.Add($"h{i}", 1 + random.Below(4));
            var jobs = Enumerable.Range(0, 1 + random.Below(12)).Select(i => world.Wait($"j{i}")).ToList();
            var poison = jobs[random.Below(jobs.Count)];
            while (world.waiting.Count > 0)
            {
                Assert.NotEmpty(world.Start());
                var running = world.hosts.SelectMany(host => host.Running).Select(attempt => attempt.Job).ToList();
                world.hosts.ForEach(host => host.Running.Clear());
                foreach (var job in running.Where(_ => running.Contains(poison)))
                {
                    if (RetryRules.After(job, new(Trouble.Lost, ""), null, 0, () => true) is null)
                        world.waiting.Add(job);
                }
            }
            Assert.Equal([poison], jobs.Where(job => job.Losses >= RetryRules.FatalLosses));
        });

    [Fact]
    public void A_job_short_of_memory_is_tried_alone_then_on_a_larger_host_and_then_fails()
    {
        var job = Wait("hungry");
        var shortage = new AttemptFailure(Trouble.Memory, "");
        Assert.Null(RetryRules.After(job, shortage, hostMemory: null, largestMemory: 20, () => true));
        Assert.True(job.RanOutOfMemory);
        Assert.Null(RetryRules.After(job, shortage, hostMemory: 10, largestMemory: 20, () => true));
        Assert.Equal(11, job.Need);
        Assert.Contains("out of memory", RetryRules.After(job, shortage, hostMemory: 20, largestMemory: 20, () => true).Message);
    }

    [Theory]
    [InlineData(false, 0)]
    [InlineData(true, 8)]
    public void A_full_disk_fails_a_job_only_if_there_is_room_without_it(bool hasRoom, int failures)
    {
        var job = new Job { Name = "" };
        var ends = Enumerable.Range(0, 10).Select(_ => RetryRules.After(job, new(Trouble.Disk, ""), null, 0, () => hasRoom));
        Assert.Equal(failures, ends.Count(end => end is not null));
    }

    [Fact]
    public async Task The_memory_gate_admits_in_order_and_declines_what_cannot_fit()
    {
        var gate = new MemoryGate(10);
        Assert.Equal(11, Assert.Throws<AttemptFailure>(() => gate.Admit(11, alone: false, default)).Need);
        var first = gate.Admit(6, alone: false, default);
        using var patience = new CancellationTokenSource(50);
        Assert.Throws<OperationCanceledException>(() => gate.Admit(5, alone: false, patience.Token));
        gate.Admit(4, alone: false, default).Dispose();
        var alone = Task.Run(() => gate.Admit(99, alone: true, default));
        first.Dispose();
        (await alone).Dispose();
    }

    private void Add(string name, int slots, long memory = 100, bool computes = true) =>
        hosts.Add(new(new Host(name, slots, memory, computes ? new DispatcherSimulation().Add(0, slots, 0) : null)));

    private Job Wait(string name, int priority = 0, bool isLong = false)
    {
        var job = new Job
        {
            Name = name,
            Priority = priority,
            IsLong = isLong,
            Number = ++number,
        };
        waiting.Add(job);
        return job;
    }

    private string[] Start(double now = 0)
    {
        var started = JobRouting.Start(waiting, hosts, useReserve: true, int.MaxValue, now);
        started.ForEach(running => waiting.Remove(running.Job));
        return [.. started.Select(running => $"{running.Job.Name}@{running.Host.Host.Name}")];
    }

    private sealed record Host(string Name, int Slots, long Memory, IWorkerPort Port) : IJobHost
    {
        public (JobSummary Summary, string[] Files) Run(Assignment assignment) => throw new NotSupportedException();
    }

    private sealed class Job() : ScheduledJob("")
    {
        public override JobRequest ReadRequest() => throw new NotSupportedException();

        public override void Finish(JobSummary summary, string[] files) => throw new NotSupportedException();

        public override void Fail(AttemptFailure failure) => throw new NotSupportedException();
    }
}
