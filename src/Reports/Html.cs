using System.Buffers.Text;
using System.Globalization;
using System.Net;
using System.Runtime.CompilerServices;
using System.Text;

namespace MedReg.Reports;

/// <summary>
/// Markup that is safe to emit. Whatever is interpolated into it is escaped unless it is itself <see cref="Html"/>. It is
/// kept in pieces, and files within it as their bytes, so that megabytes of pictures are copied only as they are written.
/// </summary>
internal sealed class Html
{
    /// <summary>Whole groups of three, which base 64 encodes without padding.</summary>
    private const int BytesAtOnce = 3 << 13;

    /// <summary>Each is markup, or bytes that are to stand in base 64.</summary>
    private readonly object[] pieces;

    public Html(params string[] markup) => pieces = [.. markup];

    private Html(IEnumerable<object> pieces) => this.pieces = [.. pieces];

    public static Html Empty { get; } = new();

    public static Html Of(Builder markup) => new(markup.Pieces);

    public static Html Join(IEnumerable<Html> parts) => new(parts.SelectMany(part => part.pieces.Prepend("\n")).Skip(1));

    /// <summary>An address that holds the file itself.</summary>
    public static Html DataUrl(string mediaType, byte[] content) => new(new object[] { $"data:{mediaType};base64,", content });

    /// <summary>As UTF-8.</summary>
    public void WriteTo(Stream stream)
    {
        var digits = new byte[BytesAtOnce / 3 * 4];
        foreach (object piece in pieces)
        {
            if (piece is not byte[] content)
            {
                stream.Write(Encoding.UTF8.GetBytes((string)piece));
                continue;
            }
            for (int start = 0; start < content.Length; start += BytesAtOnce)
            {
                Base64.EncodeToUtf8(
                    content.AsSpan(start, Math.Min(BytesAtOnce, content.Length - start)),
                    digits,
                    out _,
                    out int count
                );
                stream.Write(digits, 0, count);
            }
        }
    }

    [InterpolatedStringHandler]
    internal readonly struct Builder
    {
        public Builder(int literalLength, int formattedCount) => Pieces = new(2 * formattedCount + Math.Sign(literalLength));

        public List<object> Pieces { get; }

        public void AppendLiteral(string markup) => Pieces.Add(markup);

        public void AppendFormatted(Html html) => Pieces.AddRange(html.pieces);

        public void AppendFormatted(IEnumerable<Html> parts) => AppendFormatted(Join(parts));

        public void AppendFormatted(string? value) => Pieces.Add(WebUtility.HtmlEncode(value ?? ""));

        public void AppendFormatted(double value, string format = "0.##") =>
            Pieces.Add(value.ToString(format, CultureInfo.InvariantCulture));
    }
}
