using Spectre.Console;

namespace MedReg.Cli;

/// <summary>Shows progress on stderr: as a bar on a terminal, or as lines for a program that asks for them.</summary>
internal static class ProgressBar
{
    /// <param name="title">Literal text.</param>
    /// <param name="work">Receives a callback for the fraction done.</param>
    public static T While<T>(string title, Func<Action<double>, T> work) =>
        Environment.GetEnvironmentVariable("MEDREG_PROGRESS") == "lines" ? work(WriteLine)
        : Console.IsErrorRedirected ? work(_ => { })
        : Shown(title, work);

    private static void WriteLine(double fraction) => Console.Error.WriteLine($"medreg: progress: {fraction:F4}");

    private static T Shown<T>(string title, Func<Action<double>, T> work) =>
        AnsiConsole
            .Create(new() { Out = new AnsiConsoleOutput(Console.Error) })
            .Progress()
            .Columns(new TaskDescriptionColumn(), new ProgressBarColumn(), new PercentageColumn(), new RemainingTimeColumn())
            .AutoClear(true)
            .Start(context =>
            {
                var task = context.AddTask(Markup.Escape(title), maxValue: 1);
                return work(fraction => task.Value = fraction);
            });
}
