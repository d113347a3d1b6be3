namespace MedReg.Formats.Files;

/// <summary>
/// Files that appear whole or not at all. Each is written beside its place under a hidden name, and
/// <see cref="Commit"/> renames them in the order they were added. None may replace an input.
/// </summary>
internal sealed class OutputSet(IEnumerable<string> inputs, CancellationToken cancellation = default) : IDisposable
{
    private readonly HashSet<string> protectedPaths = [.. inputs.Where(Path.Exists).Select(path => RealPath(path))];
    private readonly List<(string Temporary, string Final)> pending = [];

    /// <summary>Refuses, before any work is done, a place that cannot or must not be written.</summary>
    public void Check(string path)
    {
        if (path.Length == 0)
            throw new BadInputException("the output name is empty");
        if (protectedPaths.Contains(RealPath(path)))
            throw new BadInputException($"{path}: this output would replace an input; choose another with -o");
        if (Directory.Exists(path))
            throw new BadInputException($"{path}: a folder is in the way of this output");
        string folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
        while (!Path.Exists(folder))
            folder = Path.GetDirectoryName(folder)!;
        if (!Directory.Exists(folder))
            throw new BadInputException($"{folder}: this is a file, but the output needs a folder there");
        try
        {
            File.Create(Path.Combine(folder, HiddenName("check")), 1, FileOptions.DeleteOnClose).Dispose();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new BadInputException($"{folder}: cannot write in this folder", error);
        }
    }

    public void Write(string path, Action<Stream> write)
    {
        Check(path);
        string folder = Path.GetDirectoryName(Path.GetFullPath(path))!,
            temporary = Path.Combine(folder, HiddenName("part"));
        Directory.CreateDirectory(folder);
        pending.Add((temporary, path));
        cancellation.ThrowIfCancellationRequested();
        using var file = File.Create(temporary, 1 << 16);
        // A long write may be cut short by the end of the process; it must leave nothing behind.
        using var cleanUp = cancellation.Register(Dispose);
        write(file);
        file.Flush(flushToDisk: true);
    }

    public void WriteText(string path, string text) =>
        Write(path, stream => stream.Write(System.Text.Encoding.UTF8.GetBytes(text)));

    public void Commit()
    {
        cancellation.ThrowIfCancellationRequested();
        foreach (var (temporary, final) in pending)
            File.Move(temporary, final, overwrite: true);
        pending.Clear();
    }

    public void Dispose()
    {
        foreach (var (temporary, _) in pending)
            File.Delete(temporary);
    }

    private static string HiddenName(string purpose) => $".medreg-{Path.GetRandomFileName()}.{purpose}";

    /// <summary>With the links in every part of the path followed.</summary>
    private static string RealPath(string path, int linksFollowed = 0)
    {
        string full = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        if (Path.GetDirectoryName(full) is not { } parent || linksFollowed > 40)
            return full;
        parent = RealPath(parent, linksFollowed);
        full = Path.Combine(parent, Path.GetFileName(full));
        return new FileInfo(full).LinkTarget is { } target ? RealPath(Path.Combine(parent, target), linksFollowed + 1) : full;
    }
}
