using MedReg.Bench.Support;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;
using static MedReg.Bench.Support.Columns;

namespace MedReg.Bench.Suites;

/// <summary>Runs each tool on each trial, and prints one line for each group of trials when it is disposed.</summary>
internal sealed class Scoreboard(SuiteOptions options) : IDisposable
{
    private readonly List<Entry> entries = [];

    public Workspace Workspace { get; } = new();

    /// <param name="group">The line that it counts towards.</param>
    /// <param name="pair">Without the name of a tool.</param>
    /// <param name="figureOf">An error, or an overlap of labels.</param>
    /// <param name="passes">Whether a figure is a right answer.</param>
    public void Try(string group, Tool pair, Func<ITransform, double> figureOf, Func<double, bool> passes)
    {
        foreach (string tool in options.Tools)
        {
            try
            {
                var answer = pair.Run(tool);
                double figure = figureOf(answer.Transform);
                entries.Add(new(group, tool, figure, passes(figure), answer.IsDoubted, answer.Seconds));
            }
            catch (InvalidOperationException error)
            {
                Console.Error.WriteLine($"{group}: {error.Message.Split('\n')[0]}");
                entries.Add(new(group, tool, double.NaN, Passed: false, IsDoubted: true, double.NaN));
            }
        }
    }

    public void Dispose()
    {
        Workspace.Dispose();
        Console.WriteLine($"{Cell("", -40)}  passed     figure  seconds  wrong, said ok  right, doubted");
        foreach (var line in entries.GroupBy(entry => (entry.Group, entry.Tool)))
            Print(line.Key.Group, line.Key.Tool, [.. line]);
        foreach (var line in entries.GroupBy(entry => entry.Tool))
            Print("all", line.Key, [.. line]);
    }

    /// <summary>The figure is the median of the passes.</summary>
    private static void Print(string group, string tool, Entry[] line)
    {
        var passes = Array.FindAll(line, entry => entry.Passed);
        Console.WriteLine(
            Cell(group, -28)
                + Cell(tool, -12)
                + Cell($"{passes.Length}/{line.Length}", 8)
                + Cell(passes.Select(entry => entry.Figure).Median(), 11, "G4")
                + Cell(line.Select(entry => entry.Seconds).Where(double.IsFinite).Median(), 9, "F2")
                + Cell(line.Count(entry => entry is { Passed: false, IsDoubted: false }), 16)
                + Cell(passes.Count(entry => entry.IsDoubted), 16)
        );
    }

    private sealed record Entry(string Group, string Tool, double Figure, bool Passed, bool IsDoubted, double Seconds);
}
