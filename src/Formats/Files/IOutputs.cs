using System.Text;

namespace MedReg.Formats.Files;

/// <summary>The destination of a job's files. They become visible only on <see cref="Commit"/>.</summary>
internal interface IOutputs : IDisposable
{
    /// <summary>The paths written so far, in order.</summary>
    IReadOnlyList<string> Written { get; }

    /// <summary>Throws if the path cannot or must not be written, so that a job can fail before it starts work.</summary>
    void Check(string path);

    void Write(string path, Action<Stream> write);

    /// <summary>Writes a store of many files, into the new folder that <paramref name="write"/> is given.</summary>
    void WriteFolder(string path, Action<string> write) => throw new NotSupportedException("A job's result holds no store.");

    void Commit();
}

internal static class TextOutputs
{
    public static void WriteText(this IOutputs outputs, string path, string text) =>
        outputs.Write(path, stream => stream.Write(Encoding.UTF8.GetBytes(text)));
}
