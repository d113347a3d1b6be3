namespace MedReg.Cli;

/// <summary>What a finished registration prints.</summary>
internal static class Summary
{
    /// <summary>Returns the exit code.</summary>
    public static int Print(ResultRecord result, string folder, bool strict)
    {
        Console.WriteLine($"verdict: {result.Verdict}");
        Console.WriteLine($"score:   {result.Score.Metric} {result.Score.Value:F4}, overlap {100 * result.Score.Overlap:F0} %");
        Console.WriteLine($"results: {folder}");
        Logs.Warn(result.Reasons);
        return strict && result.Reasons.Length > 0 ? ExitCode.Doubtful : ExitCode.Done;
    }
}
