using System.Runtime.InteropServices;

namespace MedReg.Cli;

/// <summary>Turns Ctrl-C and SIGTERM into cancellation, and ends the process if it does not stop by itself.</summary>
internal sealed class StopSignals : IDisposable
{
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(5);

    private readonly CancellationTokenSource source = new();
    private readonly PosixSignalRegistration[] registrations;

    public StopSignals() => registrations = [Register(PosixSignal.SIGINT, 2), Register(PosixSignal.SIGTERM, 15)];

    /// <summary>Whether it was SIGTERM, which is how a batch system ends a job at its time limit.</summary>
    public static bool Terminated { get; private set; }

    public CancellationToken Token => source.Token;

    public int ExitCode { get; private set; }

    public void Dispose()
    {
        foreach (var registration in registrations)
            registration.Dispose();
        source.Dispose();
    }

    private PosixSignalRegistration Register(PosixSignal signal, int number) => PosixSignalRegistration.Create(signal, context =>
        {
            // A second signal ends the process at once.
            context.Cancel = ExitCode == 0;
            Terminated = signal == PosixSignal.SIGTERM;
            ExitCode = Cli.ExitCode.SignalBase + number;
            _ = Task.Delay(Grace).ContinueWith(_ => Environment.Exit(ExitCode), TaskScheduler.Default);
            source.Cancel();
        });
}
