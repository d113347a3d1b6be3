using MedReg.Core;

namespace MedReg.Master.Client;

/// <summary>
/// A shortage that could have passed has lasted too long. It concerns every job, so a cohort gives up as a whole.
/// </summary>
internal sealed class OutageException(string message) : RunFailedException(message)
{
    /// <summary>How long a master that is away, or a full disk, is waited for.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    public static OutageException After(string shortage) => new($"{shortage}, and has been for {Patience.TotalSeconds} s");
}
