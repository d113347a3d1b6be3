using System.Net;
using System.Text.Json;
using System.Text.RegularExpressions;
using MedReg.Pipelines.Inputs;
using MedReg.Pipelines.Results;
using MedReg.Reports;

namespace MedReg.Pipelines.Requests;

/// <summary>
/// Keeps names and header text from a worker. It gives a job tokens in their place, and puts the text back into the results.
/// </summary>
internal sealed partial class Pseudonyms
{
    private readonly List<string> texts = [];

    /// <summary>Reads the inputs. What it returns refers to no file, and holds no text of the user's.</summary>
    public JobRequest Anonymise(JobRequest request)
    {
        InputSource Decode(InputSource source, InputRole role) =>
            new(Hide(source.ShownAs ?? source.Path), source.Choice with { Series = HideAny(source.Choice.Series) })
            {
                Decoded = DecodedInput.Read(source, role, Hide),
            };
        var decoded = request.WithInputs(Decode).WithInitialRead();
        var initial = decoded.Initial;
        return decoded with
        {
            Initial = initial is null ? null : initial with { Path = HideAny(initial.Path), Warning = HideAny(initial.Warning) },
        };
    }

    public string Reveal(string text) => Replace(text, shown => shown, quotes: false);

    public JobSummary Reveal(JobSummary summary) =>
        summary with
        {
            Reasons = Array.ConvertAll(summary.Reasons, Reveal),
            Warnings = Array.ConvertAll(summary.Warnings, Reveal),
        };

    public string RevealInJson(string json) => Replace(json, shown => JsonEncodedText.Encode(shown).Value, quotes: false);

    public string RevealInHtml(string html) => Replace(html, WebUtility.HtmlEncode, quotes: true);

    /// <summary>
    /// A token shows what was done to it: it has a folder, which a title leaves off, and a sign that a shell word must quote.
    /// </summary>
    [GeneratedRegex(@"(?<quote>&#39;)?(?<folder>\$in/)?\$name(?<number>\d{1,9})\$(?(quote)&#39;)")]
    private static partial Regex Token();

    private string Hide(string text)
    {
        texts.Add(text);
        return $"$in/$name{texts.Count - 1}$";
    }

    private string? HideAny(string? text) => text is null ? null : Hide(text);

    private string Replace(string output, Func<string, string> encode, bool quotes) =>
        Token()
            .Replace(output, token =>
            {
                if (texts.ElementAtOrDefault(int.Parse(token.Groups["number"].ValueSpan, provider: null)) is not { } text)
                    return token.Value;
                if (quotes && token.Groups["quote"].Success)
                    return encode(ShellWords.Join([text]));
                return encode(token.Groups["folder"].Success ? text : Path.GetFileName(text));
            });
}
