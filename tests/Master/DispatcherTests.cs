using CsCheck;
using static MedReg.Tests.Master.DispatcherSimulation;

namespace MedReg.Tests.Master;

public class DispatcherTests
{
    [Fact]
    public void Every_batch_is_answered_rightly_under_1500_fault_schedules() => Gen.ULong.ForAll(1500, seed =>
        {
            var random = new RandomStream(seed);
            var world = new DispatcherSimulation();
            var workers = Enumerable
                .Range(0, random.Below(7))
                .Select(_ =>
                    world.Add(
                        random.Between(0, 0.3),
                        1 + random.Below(8),
                        random.Between(1e-4, 1e-2),
                        (Fault)random.Below(6),
                        random.Between(0, 0.5)
                    )
                )
                .ToList();
            var sound = world.Add(random.Between(0, 1), 1, 2e-3);
            var jobs = Enumerable
                .Range(0, 1 + random.Below(3))
                .Select(_ => world.Dispatcher.Open(AnyProblem(), random.Below(2) == 0))
                .ToList();

            for (int round = 0; round < 4; round++)
            {
                var batches = jobs.Select(job => Numbered(random.Below(150), 1000 * (10 * round + job.Id))).ToList();
                var answers = jobs.Zip(batches, world.Dispatcher.Submit).ToList();
                world.RunUntil(() => answers.TrueForAll(answer => answer.IsCompleted));
                foreach (var (batch, answer) in batches.Zip(answers))
                    Assert.Equal(batch.Select(AnswerTo), answer.Result);
                if (round == 1 && jobs.Count > 1)
                    world.Dispatcher.Close(jobs[0]);
                if (round == 1 && jobs.Count > 1)
                    jobs.RemoveAt(0);
            }
            Assert.All(workers.Append(sound), worker => Assert.Equal(worker.Garbled, worker.Refusal is not null));
        });

    [Fact]
    public void A_faster_worker_gets_more_and_nobody_idles()
    {
        var world = new DispatcherSimulation();
        var (fast, slow) = (world.Add(0, 1, 1e-3), world.Add(0, 1, 3e-3));
        var answer = world.Dispatcher.Submit(world.Dispatcher.Open(AnyProblem(), true), Numbered(4000));
        world.RunUntil(() => answer.IsCompleted);
        Assert.InRange((double)fast.Given / slow.Given, 2, 4);
        Assert.InRange(world.Now, 3, 3.3);
    }

    [Fact]
    public void A_frozen_workers_tail_is_reissued_long_before_it_is_declared_dead()
    {
        var world = new DispatcherSimulation();
        world.Add(0, 1, 1e-3);
        world.Add(0, 1, 1e-3, Fault.Freezes, faultAt: 0.05);
        var answer = world.Dispatcher.Submit(world.Dispatcher.Open(AnyProblem(), true), Numbered(500));
        world.RunUntil(() => answer.IsCompleted);
        Assert.InRange(world.Now, 0.4, 0.7);
    }

    [Fact]
    public void Small_jobs_stay_whole_and_return_to_the_worker_that_holds_their_volumes()
    {
        var world = new DispatcherSimulation();
        Problem[] problems = [AnyProblem(), AnyProblem()];
        var jobs = problems.Select(problem => world.Dispatcher.Open(problem, spread: false)).ToList();
        var (first, second) = (world.Add(0, 1, 1e-3), world.Add(0, 1, 1e-3));
        world.RunUntil(() => world.Now > 0);
        jobs.ForEach(world.Dispatcher.Close);
        first.Seen.RemoveAll(seen => ReferenceEquals(seen, problems[0]));
        second.Seen.Clear();
        second.Seen.Add(problems[0]);

        var again = world.Dispatcher.Open(problems[0], spread: false);

        Assert.Same(second, again.Home.Port);
    }
}
