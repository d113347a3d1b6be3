using MedReg.Formats.Stores;

namespace MedReg.Formats.Files;

/// <summary>
/// Writes each file under a hidden name in its destination folder; <see cref="Commit()"/> then renames them in the order in which
/// they were added. Partial files are therefore never visible. No output may replace an input.
/// </summary>
internal sealed class OutputSet(IEnumerable<string> inputs, CancellationToken cancellation = default) : IOutputs
{
    private readonly HashSet<string> protectedPaths = [.. inputs.Where(Path.Exists).Select(Disk.RealPath).OfType<string>()];
    private readonly List<(string Temporary, string Final)> pending = [];

    public IReadOnlyList<string> Written => pending.ConvertAll(file => file.Final);

    public bool IsInput(string path) => Disk.RealPath(Path.GetFullPath(path)) is { } real && protectedPaths.Contains(real);

    public void Check(string path)
    {
        CheckPlace(path);
        string folder = Disk.NearestFolder(Path.GetDirectoryName(Path.GetFullPath(path))!);
        try
        {
            File.Create(Path.Combine(folder, HiddenName("check")), 1, FileOptions.DeleteOnClose).Dispose();
        }
        catch (Exception error) when (Disk.WhyUnwritable(error) is { } cause)
        {
            throw new BadInputException($"{folder}: cannot write in this folder: {cause}", error);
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
        // Delete the temporary files on cancellation, since the process may exit during a long write.
        using var cleanUp = cancellation.Register(Dispose);
        write(file);
        file.Flush(flushToDisk: true);
    }

    public void WriteFolder(string path, Action<string> write)
    {
        Check(path);
        string temporary = Path.Combine(Path.GetDirectoryName(Path.GetFullPath(path))!, HiddenName("part"));
        pending.Add((temporary, path));
        write(Directory.CreateDirectory(temporary).FullName);
    }

    /// <summary>Adds a file that is already complete. It must be on the same file system as its destination.</summary>
    public void Adopt(string written, string path)
    {
        CheckPlace(path);
        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
        pending.Add((written, path));
    }

    public void Commit() => Commit(first: () => { });

    /// <summary>Once <paramref name="first"/> has begun, cancellation no longer stops the commit.</summary>
    public void Commit(Action first)
    {
        cancellation.ThrowIfCancellationRequested();
        first();
        foreach (var (temporary, final) in pending)
        {
            if (Directory.Exists(temporary))
                ReplaceFolder(temporary, final);
            else
                File.Move(temporary, final, overwrite: true);
        }
        pending.Clear();
    }

    public void Dispose()
    {
        foreach (var (temporary, _) in pending)
            Disk.Delete(temporary);
    }

    private static string HiddenName(string purpose) => $".medreg-{Path.GetRandomFileName()}.{purpose}";

    /// <summary>The earlier output is renamed before it is deleted, so that no part of it is ever left under its name.</summary>
    private static void ReplaceFolder(string temporary, string final)
    {
        string earlier = temporary + ".old";
        if (Path.Exists(final))
            Directory.Move(final, earlier);
        Directory.Move(temporary, final);
        Disk.Delete(earlier);
    }

    private void CheckPlace(string path)
    {
        if (path.Length == 0)
            throw new BadInputException("the output name is empty");
        string? folder = Directory.Exists(path) ? Disk.RealPath(Path.GetFullPath(path)) + "/" : null;
        bool isStore =
            folder is not null
            && path.EndsWith(ZarrWriter.Ending, StringComparison.OrdinalIgnoreCase)
            && StoreReader.Recognise(path);
        if (IsInput(path) || (isStore && protectedPaths.Any(input => input.StartsWith(folder!, StringComparison.Ordinal))))
            throw new BadInputException($"{path}: this output would replace an input; choose another with -o");
        if (folder is not null && !isStore)
            throw new BadInputException($"{path}: a folder is in the way of this output");
    }
}
