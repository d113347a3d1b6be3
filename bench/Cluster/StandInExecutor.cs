using System.Collections.Concurrent;
using System.Diagnostics;
using MedReg.Core.Evaluation;

namespace MedReg.Bench.Cluster;

/// <summary>A one-thread worker that sleeps for the recorded cost of its work, then gives the recorded answers.</summary>
internal sealed class StandInExecutor : IWorkExecutor, IDisposable
{
    private readonly BlockingCollection<(Work[] Work, Action<Outcome[]> Done, double Posted)> queue = [];
    private readonly ConcurrentDictionary<int, bool> prepared = new();
    private readonly Stopwatch clock = Stopwatch.StartNew();

    public StandInExecutor(Recording recording) => new Thread(() => Serve(recording)) { IsBackground = true }.Start();

    public int Threads => 1;

    /// <summary>Above 1, it stands in for a job whose evaluations cost that many times more.</summary>
    public double CostFactor { get; set; } = 1;

    public void Open(int job, Problem problem) => prepared.Clear();

    public void Post(int job, Work[] work, Action<Outcome[]> done, Action<Exception> failed) =>
        queue.Add((work, done, clock.Elapsed.TotalSeconds));

    public void Close(int job) { }

    public void Dispose() => queue.CompleteAdding();

    private void Serve(Recording recording)
    {
        // A running schedule keeps the coarseness of sleep from adding up over queued tickets.
        double busyUntil = 0;
        foreach (var (work, done, posted) in queue.GetConsumingEnumerable())
        {
            var answers = Array.ConvertAll(work, piece => recording.Answers[piece]);
            busyUntil =
                Math.Max(busyUntil, posted)
                + CostFactor * answers.Sum(answer => answer.Seconds)
                + work.Where(piece => prepared.TryAdd(piece.Level, true)).Sum(piece => recording.Preparation[piece.Level]);
            Thread.Sleep((int)Math.Max(0, Math.Ceiling(1000 * (busyUntil - clock.Elapsed.TotalSeconds))));
            done(Array.ConvertAll(answers, answer => answer.Outcome));
        }
    }
}
