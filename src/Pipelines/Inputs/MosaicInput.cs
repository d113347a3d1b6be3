using MedReg.Core.Imaging;
using MedReg.Core.Methods.Retina;
using MedReg.Formats.Images;

namespace MedReg.Pipelines.Inputs;

/// <summary>A usable view. <paramref name="Number"/> is its place among all that the user gave.</summary>
internal sealed record MosaicInput(int Number, InputImage Image, MosaicView View)
{
    /// <summary>Eight-bit pictures keep their colours; deeper ones are painted in grey.</summary>
    public static MosaicInput Of(int number, InputSource source, InputImage image)
    {
        Volume[] channels = image.Source.File is { IsPicture: true, Type: ScalarType.UInt8 }
            ? [.. source.Open(ImageChoice.AllChannels).Volumes.Select(BytesOf)]
            : [image.Scan.Intensity];
        return new(number, image, new(channels, new(image.Scan)));
    }

    public static Volume BytesOf(Image image) => new(image.Grid.Flattened(), image.Voxels.Bytes(0, image.Grid.Count).ToArray());
}
