namespace MedReg.Reports;

internal static class ShellWords
{
    /// <summary>A POSIX shell line in which every word stays one literal word.</summary>
    public static string Join(IEnumerable<string> words) =>
        string.Join(
            ' ',
            words.Select(word =>
                word.Length > 0 && word.All(c => char.IsAsciiLetterOrDigit(c) || "_-./:=,+".Contains(c))
                    ? word
                    : $"'{word.Replace("'", @"'\''")}'"
            )
        );
}
