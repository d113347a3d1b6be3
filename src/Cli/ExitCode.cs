namespace MedReg.Cli;

internal static class ExitCode
{
    public const int Done = 0,
        Failed = 1,
        BadInput = 2,
        Doubtful = 3;

    /// <summary>A shell reports death by signal n as this plus n.</summary>
    public const int SignalBase = 128;
}
