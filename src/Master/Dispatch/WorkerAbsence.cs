using System.Diagnostics;
using Serilog;

namespace MedReg.Master.Dispatch;

/// <summary>Times how long no worker has been there.</summary>
internal sealed class WorkerAbsence(TimeSpan timeout, ILogger log)
{
    private Stopwatch? since;

    /// <summary>Why to give up, once it has lasted too long; otherwise null.</summary>
    public string? Check(bool isAlone)
    {
        if (isAlone && since is null)
            log.Warning("no worker is left; waiting for one to join");
        since = isAlone ? since ?? Stopwatch.StartNew() : null;
        return since?.Elapsed > timeout ? $"no worker for {timeout.TotalSeconds} s; start one, or raise --worker-timeout" : null;
    }
}
