using MedReg.Core.Evaluation;

namespace MedReg.Master.Dispatch;

/// <summary>One batch on its way through the workers: what waits, and what has been answered.</summary>
internal sealed class Batch(IReadOnlyList<Work> work)
{
    private readonly Outcome?[] outcomes = new Outcome?[work.Count];
    private readonly Queue<int> waiting = new(Enumerable.Range(0, work.Count));
    private int answered;
    private double threadSeconds,
        timedItems;

    public TaskCompletionSource<Outcome[]> Completion { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public int Waiting => Completion.Task.IsCompleted ? 0 : waiting.Count;

    /// <summary>What one piece has taken on one thread so far; null before the first answer.</summary>
    public double? SecondsEach => timedItems > 0 ? threadSeconds / timedItems : null;

    /// <summary>Whether its pieces are short and cost the same, so that each worker can get its whole share at once.</summary>
    public bool IsEven => work[0] is PartitionWork;

    public int Count => work.Count;

    public double FractionAnswered => (double)answered / work.Count;

    public Work this[int index] => work[index];

    public int[] Take(int most)
    {
        var taken = new List<int>(most);
        while (taken.Count < most && waiting.TryDequeue(out int index))
        {
            if (outcomes[index] is null)
                taken.Add(index);
        }
        return [.. taken];
    }

    public void PutBack(int[] indices)
    {
        foreach (int index in indices.Where(index => outcomes[index] is null))
            waiting.Enqueue(index);
    }

    /// <summary>The first answer to each piece counts; a later one has the same bits.</summary>
    public void Answer(int[] indices, Outcome[] answers, double secondsOnOneThread)
    {
        threadSeconds += secondsOnOneThread;
        timedItems += indices.Length;
        for (int i = 0; i < indices.Length; i++)
        {
            if (outcomes[indices[i]] is not null)
                continue;
            outcomes[indices[i]] = answers[i];
            answered++;
        }
        if (answered == outcomes.Length)
            Completion.TrySetResult(outcomes!);
    }
}
