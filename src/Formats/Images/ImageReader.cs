using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Formats.Dicom;
using MedReg.Formats.Files;
using MedReg.Formats.Stores;
using MedReg.Formats.Text;

namespace MedReg.Formats.Images;

/// <summary>Opens an image of any supported format, detected from its content.</summary>
internal static class ImageReader
{
    private const int SniffBytes = 4096;

    public static ImageFile Open(string path, ImageChoice? choice = null)
    {
        choice ??= ImageChoice.Default;
        var file = InputFile.Reading(path, () => Directory.Exists(path) ? OpenFolder(path, choice) : OpenFile(path, choice));
        if (!file.Grid.FitsInMemory && !choice.InBoxes)
            throw new BadInputException(
                $"{path}: it has {file.Grid.Width} x {file.Grid.Height} x {file.Grid.Depth} voxels; "
                    + $"the limit is {Grid.MaxVoxels} in all "
                    + $"and {Grid.MaxSide} a side, except in register, apply and info on this machine's files"
            );
        foreach (string part in file.Files)
            choice.Within?.Check(part);
        if (
            choice.Series is not null
            && !Directory.Exists(path)
            && file is not ({ Format: PictureFile.Tiff, IsPicture: false } or { Format: StructureSet.Format })
        )
            file = file with { Warnings = [.. file.Warnings, $"{choice.FlagPrefix}series has no effect on this kind of file"] };
        file = ColourChannels.ChannelOf(file, choice.Channel);
        file = InputFile.Reading(path, () => GivenSpacing.OnPicture(file, choice.Spacing));
        if (choice.Volume is { } index)
        {
            int count = file.VolumeCount / file.Channels;
            if (index < 0 || index >= count)
                throw new BadInputException($"{path}: there is no volume {index}; it has {count}, counted from 0");
            file = OneOf(file, index);
        }
        var boxes = file.Boxes;
        return file with
        {
            Volumes = WithPathInErrors(path, file.Volumes),
            Boxes = boxes is null ? null : volume => InputFile.Reading(path, () => boxes(volume)),
        };
    }

    /// <summary>One volume of a series, with all its channels.</summary>
    public static ImageFile OneOf(ImageFile file, int index) =>
        file with
        {
            VolumeCount = file.Channels,
            Diffusion = file.Diffusion?.OfVolume(index),
            Boxes = file.Boxes is { } boxes ? channel => boxes(index * file.Channels + channel) : null,
            Volumes = file.Volumes.Skip(index * file.Channels).Take(file.Channels),
            Traits = file.IsColour ? file.Traits with { ExtraSizes = null } : file.Traits.OfOneVolume(),
        };

    public static (ImageFile File, Image Image) ReadOne(string path, ImageChoice? choice = null)
    {
        var file = OpenOne(path, choice);
        return (file, file.Volumes.First());
    }

    /// <summary>Opens an image, and throws unless it has exactly one volume.</summary>
    public static ImageFile OpenOne(string path, ImageChoice? choice)
    {
        var file = Open(path, choice);
        // In a TIFF stack, --volume selects a page, so volumes are selected with --series.
        string flag = file is { Format: PictureFile.Tiff, IsPicture: false } ? "series" : "volume";
        return file.VolumeCount == 1
            ? file
            : throw new BadInputException(
                $"{path}: this is a series of {file.VolumeCount} volumes; "
                    + (
                        choice?.FlagPrefix is null
                            ? "a single one is needed"
                            : $"pick one with {choice.FlagPrefix}{flag} N, from 0 to {file.VolumeCount - 1}"
                    )
                    + (
                        file is { Format: PictureFile.Tiff, IsPicture: true } && choice?.FlagPrefix is "--fixed-" or "--moving-"
                            ? $", or make its pages a volume with {choice.FlagPrefix}spacing X,Y,Z"
                            : ""
                    )
            );
    }

    /// <summary>Distinguishes an image from a point list.</summary>
    public static bool IsImage(string path) => InputFile.Reading(path, () =>
        {
            var start = InputFile.Start(path, SniffBytes);
            return PictureFile.Recognise(start) is not null
                || NiftiHeader.Recognise(start) is not null
                || start.AsSpan().StartsWith("NRRD"u8)
                || start.AsSpan().IndexOf("NDims"u8) >= 0;
        });

    private static ImageFile OpenFolder(string folder, ImageChoice choice) =>
        StoreReader.Recognise(folder) ? StoreReader.Open(folder, choice)
        : PlaneFolder.PlanesIn(folder) is { } planes ? PlaneFolder.Open(planes, choice)
        : DicomReader.OpenFolder(folder, choice);

    private static ImageFile OpenFile(string path, ImageChoice choice)
    {
        // The .img file of a pair contains only voxels, so its format is detected from the .hdr file.
        if (!choice.SelfContained && NiftiReader.HeaderBeside(path) is { } headerPath)
            path = headerPath;
        choice.Within?.Check(path);
        var start = InputFile.Start(path, SniffBytes);
        if (start.Length == 0)
            throw new BadInputException("the file is empty");
        // A DICOM preamble may hold anything, even a TIFF header.
        if (DicomFile.Recognise(start) && !InputFile.IsZipped(path))
            return DicomReader.OpenFile(path, choice);
        if (NiftiHeader.Recognise(start) is { } header)
            return header.IsPair && choice.SelfContained
                ? throw new BadInputException("half of a .hdr and .img pair cannot be uploaded")
                : NiftiReader.Open(path, header);
        if (DicomFile.Recognise(start))
            throw new BadInputException("this is a zipped DICOM file; unzip it first");
        if (PictureFile.Recognise(start) is { } format)
            return PictureFile.Open(path, format, choice);
        if (start is [0, 0, _, 1, ..])
            return MghReader.Open(path, new(start, BigEndian: true));
        string text = TextFile.Decode(start).TrimStart('ï', '»', '¿').TrimStart();
        if (text.StartsWith("NRRD000", StringComparison.OrdinalIgnoreCase))
            return NrrdReader.Open(path, choice);
        if (text.Contains("NDims", StringComparison.OrdinalIgnoreCase))
            return MetaImageReader.Open(path, choice);
        throw new BadInputException(
            "this is not an image in a format that medreg reads (NIfTI, Analyze, NRRD, MetaImage, MGZ, PNG, JPEG, "
                + "TIFF or DICOM)"
        );
    }

    /// <summary>Adds the file name to errors that occur while the voxels are read lazily.</summary>
    public static IEnumerable<Image> WithPathInErrors(string path, IEnumerable<Image> volumes)
    {
        using var next = volumes.GetEnumerator();
        while (InputFile.Reading(path, next.MoveNext))
            yield return next.Current;
    }
}
