using MedReg.Core.Imaging;
using MedReg.Formats.Images;
using MedReg.Formats.Stored;

namespace MedReg.Pipelines.Inputs;

/// <summary>
/// One volume in memory, with what is known of where it came from. <paramref name="File"/> is null for an array.
/// </summary>
internal sealed record LoadedImage(Image Image, InputRecord Record, ImageFile? File)
{
    public string[] Files => File?.Files ?? [];

    public IEnumerable<string> Warnings => File?.Warnings.Select(warning => $"{Record.Path}: {warning}") ?? [];

    public bool IsPicture => Record.Space == InputRecord.Pixels;
}

/// <summary>An image that a job is to use: a part of a file or folder, or one that is in memory already.</summary>
internal sealed record ImageSource(string Path, ImageChoice Choice)
{
    public ImageSource(string path)
        : this(path, ImageChoice.Default) { }

    public LoadedImage? Loaded { get; init; }

    /// <summary>Of a colour picture it reads <paramref name="preferredChannel"/>, unless the user chose one.</summary>
    public LoadedImage Read(string? preferredChannel = null)
    {
        var choice = Choice with { Channel = Choice.Channel ?? preferredChannel };
        // A picture in memory has one channel left, so another must come from its file.
        bool needsFile = choice != Choice && Loaded?.File is { IsPicture: true } && File.Exists(Path);
        if (Loaded is not null && !needsFile)
            return Loaded;
        var (file, image) = ImageReader.ReadOne(Path, choice);
        return new(image, file.RecordAs(Path), file);
    }
}
