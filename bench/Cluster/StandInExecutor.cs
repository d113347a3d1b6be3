using System.Collections.Concurrent;
using System.Diagnostics;
using MedReg.Core.Evaluation;
using MedReg.Core.Methods.Images;

namespace MedReg.Bench.Cluster;

/// <summary>A one-thread worker that sleeps for the recorded cost of its work, then gives the recorded answers.</summary>
internal sealed class StandInExecutor : IWorkExecutor, IDisposable
{
    private const int Foregrounds = -1;

    private readonly BlockingCollection<(int Job, Work[] Work, Action<Outcome[]> Done, double Posted)> queue = [];
    private readonly ConcurrentDictionary<int, (bool IsCoarse, HashSet<int> Prepared)> jobs = new();
    private readonly Stopwatch clock = Stopwatch.StartNew();

    public StandInExecutor(Recording recording) => new Thread(() => Serve(recording)) { IsBackground = true }.Start();

    public int Threads => 1;

    public void Open(int job, Problem problem) => jobs[job] = (problem is ImageProblem { Fixed.Origin: not null }, []);

    public void Post(int job, Work[] work, Action<Outcome[]> done, Action<Exception> failed) =>
        queue.Add((job, work, done, clock.Elapsed.TotalSeconds));

    public void Close(int job) { }

    public void Dispose() => queue.CompleteAdding();

    private void Serve(Recording recording)
    {
        // A running schedule keeps the coarseness of sleep from adding up over queued tickets.
        double busyUntil = 0;
        foreach (var (job, work, done, posted) in queue.GetConsumingEnumerable())
        {
            var answers = Array.ConvertAll(work, recording.AnswerTo);
            var (isCoarse, prepared) = jobs[job];
            double[] preparation = isCoarse ? recording.CoarsePreparation : recording.WholePreparation;
            var built = work.SelectMany(piece => piece.Levels).Prepend(Foregrounds).Where(prepared.Add);
            busyUntil =
                Math.Max(busyUntil, posted) + answers.Sum(answer => answer.Seconds) + built.Sum(level => preparation[level + 1]);
            Thread.Sleep((int)Math.Max(0, Math.Ceiling(1000 * (busyUntil - clock.Elapsed.TotalSeconds))));
            done(Array.ConvertAll(answers, answer => answer.Outcome));
        }
    }
}
