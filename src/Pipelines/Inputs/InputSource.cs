using MedReg.Core.Boxes;
using MedReg.Core.Imaging;
using MedReg.Core.Methods.Projection;
using MedReg.Core.Metrics;
using MedReg.Formats.Files;
using MedReg.Formats.Images;
using MedReg.Formats.Points;
using MedReg.Formats.Stored;

namespace MedReg.Pipelines.Inputs;

/// <summary>One volume in memory, with its provenance. <paramref name="File"/> is null for an array.</summary>
internal sealed record LoadedImage(Image Image, InputRecord Record, ImageFile? File)
{
    /// <summary>
    /// The pyramid of a large image, from its own voxels to <see cref="Image"/>, which is then its overview; else empty.
    /// </summary>
    public BoxSource[] Levels { get; init; } = [];

    public string[] Files => File?.Files ?? [];

    public IEnumerable<string> Warnings => File?.Warnings.Select(warning => $"{Record.Path}: {warning}") ?? [];

    public bool IsPicture => Record.IsPicture();
}

/// <summary>A job's input: a selection from a file or folder, or data that are already in memory.</summary>
internal sealed record InputSource(string Path, ImageChoice Choice)
{
    public InputSource(string path)
        : this(path, ImageChoice.Default) { }

    /// <summary>The image, if it was passed in memory through the library.</summary>
    public LoadedImage? Loaded { get; init; }

    /// <summary>The decoded content. If it is set, <see cref="Path"/> is only a name.</summary>
    public DecodedInput? Decoded { get; init; }

    /// <summary>The user's name for an uploaded file.</summary>
    public string? ShownAs { get; init; }

    /// <summary>The input's name in results.</summary>
    public string Name => ShownAs ?? Path;

    /// <summary>Whether the input is an image rather than a point list.</summary>
    public bool IsImage => Decoded is null ? ImageReader.IsImage(Path) : Decoded.Image is not null;

    /// <summary>Wraps a volume in memory as part of the file that <paramref name="record"/> describes.</summary>
    public static InputSource InMemory(Image volume, InputRecord record, int? number = null)
    {
        var file = new ImageFile(Format: "", volume.Grid, volume.Voxels.Type, VolumeCount: 1, [volume], Files: [])
        {
            IsPicture = record.IsPicture(),
            Traits = new()
            {
                SpaceCode = record.SpaceCode ?? 0,
                Spacing = record.Spacing,
                Readings = record.Readings ?? [],
            },
        };
        return new(record.Path, new() { Volume = number }) { Decoded = new(record.Sha256) { Image = file } };
    }

    /// <summary>The input's hash. For an image it covers all of the image's files.</summary>
    public string Sha256(ImageFile? image = null) =>
        Decoded?.Sha256 ?? InputFile.Reading(Path, () => InputFile.Sha256(image?.Files ?? [Path]));

    public InputSource WithChannel(string? channel) => this with { Choice = Choice with { Channel = channel } };

    public InputRecord RecordOf(ImageFile image) => image.RecordAs(Path, Sha256(image));

    public ImageFile Open(string? channel) =>
        Decoded?.Image is { } image
            ? WithSpacing(ColourChannels.ChannelOf(image, channel))
            : ImageReader.Open(Path, Choice with { Channel = channel });

    /// <summary>Reads one volume. For a colour picture, the default channel is <paramref name="preferredChannel"/>.</summary>
    public LoadedImage Read(string? preferredChannel = null)
    {
        string? channel = Choice.Channel ?? preferredChannel;
        // A picture in memory has only one channel, so another must be read from its file.
        bool needsFile = channel != Choice.Channel && Loaded?.File is { IsPicture: true } && File.Exists(Path);
        // A spacing changes how a file is read.
        needsFile |= Choice.Spacing is not null && Loaded?.File is not null && File.Exists(Path);
        if (Loaded is not null && !needsFile)
            return Choice.Spacing is null || !Loaded.IsPicture
                ? Loaded
                : (InMemory(Loaded.Image, Loaded.Record) with { Choice = Choice }).Read();
        var file = Decoded is null ? ImageReader.OpenOne(Path, Choice with { Channel = channel }) : Open(channel);
        return new(file.Volumes.First(), RecordOf(file), file);
    }

    /// <summary>As <see cref="Read"/>, but a large image gives an overview of at most so many voxels.</summary>
    public LoadedImage ReadReduced(long overviewVoxels, string? preferredChannel = null)
    {
        LoadedImage Reduced(BoxSource source, InputRecord record, ImageFile? file)
        {
            var levels = InputFile.Reading(Path, () => LargeImage.LevelsOf(source, overviewVoxels));
            return new(levels[^1].Gather(levels[^1].Whole), record, file) { Levels = levels };
        }
        if (Loaded is not null || Decoded is not null)
            return Read(preferredChannel) is var whole && whole.Image.Grid.IsLarge
                ? Reduced(BoxSource.Of(whole.Image), whole.Record, whole.File)
                : whole;
        var file = ImageReader.OpenOne(Path, Choice with { Channel = Choice.Channel ?? preferredChannel, InBoxes = true });
        return file.Grid.IsLarge
            ? Reduced(file.BoxesOf(0), RecordOf(file), file)
            : new(file.Volumes.First(), RecordOf(file), file);
    }

    /// <summary>The same input, for a caller that can work box by box.</summary>
    public InputSource InBoxes() => this with { Choice = Choice with { InBoxes = true } };

    /// <summary>Opens the input as sections for matching. Each page of a TIFF is a section, whatever its metadata.</summary>
    public ImageFile OpenSections() => (this with { Choice = Choice with { KeepsPages = true } }).Open(channel: null);

    public PointList ReadPoints() => Decoded?.Points ?? PointReader.Read(Path);

    public JointPrior ReadPrior() => Decoded?.Prior ?? MethodFiles.ReadPrior(Path);

    public CArm ReadGeometry() => Decoded?.Geometry ?? MethodFiles.ReadGeometry(Path);

    private ImageFile WithSpacing(ImageFile file) => InputFile.Reading(Path, () => GivenSpacing.OnPicture(file, Choice.Spacing));
}
