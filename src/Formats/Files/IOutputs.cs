using System.Text;

namespace MedReg.Formats.Files;

/// <summary>Where a job writes. Nothing that it writes counts until <see cref="Commit"/>.</summary>
internal interface IOutputs : IDisposable
{
    /// <summary>The paths written so far, in order.</summary>
    IReadOnlyList<string> Written { get; }

    /// <summary>Refuses, before any work is done, a place that cannot or must not be written.</summary>
    void Check(string path);

    void Write(string path, Action<Stream> write);

    void Commit();
}

internal static class TextOutputs
{
    public static void WriteText(this IOutputs outputs, string path, string text) =>
        outputs.Write(path, stream => stream.Write(Encoding.UTF8.GetBytes(text)));
}
