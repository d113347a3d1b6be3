using MedReg.Core.Imaging;
using MedReg.Core.Results;
using MedReg.Formats.Files;
using MedReg.Formats.Images;

namespace MedReg;

/// <summary>One volume or picture, with its place in the world.</summary>
public sealed class MedicalImage
{
    internal MedicalImage(Image image, InputRecord record, IReadOnlyList<string> warnings) =>
        (Image, Record, Warnings) = (image, record, warnings);

    /// <summary>What had to be guessed while reading.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The number of voxels along each axis. A picture has depth 1.</summary>
    public (int Width, int Height, int Depth) Size => (Image.Grid.Width, Image.Grid.Height, Image.Grid.Depth);

    internal Image Image { get; }

    internal InputRecord Record { get; }

    /// <summary>The value of a voxel.</summary>
    public double this[int x, int y, int z] =>
        Image.Grid.Contains(new(x, y, z))
            ? Image[Image.Grid.Index(x, y, z)]
            : throw new ArgumentOutOfRangeException(nameof(x), "The voxel lies outside the image.");

    /// <summary>Reads any format that the medreg program reads.</summary>
    /// <param name="path">A file, or a DICOM folder of one series.</param>
    /// <param name="volume">Which volume of a 4-D series, from 0.</param>
    /// <exception cref="BadInputException">The file cannot be used; the message says why.</exception>
    public static MedicalImage Load(string path, int? volume = null)
    {
        var (file, image) = ImageReader.ReadOne(path, new() { Volume = volume });
        return new(image, file.RecordAs(path), file.Warnings);
    }

    /// <summary>Writes NIfTI, NRRD, MetaImage, PNG or TIFF, by the ending of the name. The file appears whole or not at all.</summary>
    public void Save(string path)
    {
        using var outputs = new OutputSet([]);
        ImageWriter.Write(outputs, path, ImageSeries.Of(Image));
        outputs.Commit();
    }
}
