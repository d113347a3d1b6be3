using System.Globalization;
using System.Net;
using System.Runtime.CompilerServices;

namespace MedReg.Reports;

/// <summary>
/// Markup that is safe to emit. Whatever is interpolated into it is escaped unless it is itself <see cref="Html"/>. It is
/// kept in pieces, so that megabytes of pictures are not copied at every level of nesting.
/// </summary>
internal sealed class Html(params IReadOnlyList<string> pieces)
{
    public static Html Empty { get; } = new();

    public string Markup => string.Concat([.. Pieces]);

    private IReadOnlyList<string> Pieces => pieces;

    public static Html Of(Builder markup) => new(markup.Pieces);

    public static Html Join(IEnumerable<Html> parts) => new([.. parts.SelectMany(part => part.Pieces.Prepend("\n")).Skip(1)]);

    /// <summary>An address that holds the file itself.</summary>
    public static Html DataUrl(string mediaType, byte[] content) =>
        new($"data:{mediaType};base64,", Convert.ToBase64String(content));

    [InterpolatedStringHandler]
    internal readonly struct Builder
    {
        public Builder(int literalLength, int formattedCount) => Pieces = new(2 * formattedCount + Math.Sign(literalLength));

        public List<string> Pieces { get; }

        public void AppendLiteral(string markup) => Pieces.Add(markup);

        public void AppendFormatted(Html html) => Pieces.AddRange(html.Pieces);

        public void AppendFormatted(IEnumerable<Html> parts) => AppendFormatted(Join(parts));

        public void AppendFormatted(string? value) => Pieces.Add(WebUtility.HtmlEncode(value ?? ""));

        public void AppendFormatted(double value, string format = "0.##") =>
            Pieces.Add(value.ToString(format, CultureInfo.InvariantCulture));
    }
}
