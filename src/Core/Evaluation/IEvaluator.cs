namespace MedReg.Core.Evaluation;

/// <summary>The one seam between a search and whatever computes for it. An evaluator serves one <see cref="Problem"/>.</summary>
internal interface IEvaluator : IDisposable
{
    /// <summary>One outcome for each piece of work, in order. An outcome depends on its work and the problem alone.</summary>
    Outcome[] Run(IReadOnlyList<Work> batch, CancellationToken cancellation);

    /// <summary>The same. <paramref name="progress"/> may be told the fraction that is done, on the calling thread.</summary>
    Outcome[] Run(IReadOnlyList<Work> batch, Action<double> progress, CancellationToken cancellation) => Run(batch, cancellation);
}
