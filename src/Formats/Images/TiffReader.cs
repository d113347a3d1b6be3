using BitMiracle.LibTiff.Classic;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Formats.Stored;
using MedReg.Formats.Stores;
using NetVips;
using Image = MedReg.Core.Imaging.Image;

namespace MedReg.Formats.Images;

/// <summary>
/// A TIFF as a series of pictures or, if ImageJ or OME describe it so, as volumes. Their axes are LPS, as in ITK.
/// </summary>
internal static class TiffReader
{
    public static ImageFile Open(string path, ImageChoice choice)
    {
        using var pages = new TiffPages(path);
        if (pages.UnknownCompression is { } method)
            throw new BadInputException(
                $"it is compressed with {method}, which medreg cannot decode; save it with LZW, Deflate or none"
            );
        ImageFile.CheckedVolumeCount(pages.Samples);
        var stack = choice.KeepsPages || choice.Volume is not null ? null : StackDescription.Of(pages);
        bool isPart =
            stack is not null
            && !pages.HasRoomFor((long)Math.Min(int.MaxValue, (double)stack.Channels * stack.Times * stack.Slices));
        stack = isPart ? null : stack;
        bool mayStack = !choice.KeepsPages && choice.Volume is null && !isPart && choice.Spacing is { Length: not 2 };
        if (stack is null && mayStack && pages.Count > 1)
            stack = new("CZT", Channels: 1, pages.Count, Times: 1, Spacing: null);
        double[]? given = stack is { Spacing: null } ? choice.Spacing : null;
        if (given is not null)
            stack = stack! with { Spacing = GivenSpacing.StepsOf(given, dimensions: 3) };
        var file = stack is null ? OpenPages(path, pages, choice) : OpenStack(path, pages, stack, choice);
        if (isPart)
            file = file with
            {
                Warnings = ["it holds only a part of the stack that it describes, so its pages are taken as pictures"],
            };
        var (across, down) = pages.Density;
        var itk =
            pages.DensityUnit == ResUnit.NONE
                ? []
                : PictureReadings.ByDensity(across, down, perInch: pages.DensityUnit == ResUnit.INCH);
        if (stack is not null && itk.Length == 0)
            itk = [ReadingRecord.Of(Tools.Itk, Affine.Identity)];
        return file with
        {
            Traits = file.Traits with { Spacing = given, Readings = [.. itk, PictureReadings.CentredTiff(file.Grid)] },
        };
    }

    /// <summary>Whether to read raw samples through LibTiff. Otherwise libvips is used, as it has more colour spaces.</summary>
    private static bool WantsSamples(TiffPages pages, ImageChoice choice) =>
        pages.NeedsOwnCodec || pages.Bits == 64 || (pages.Photometric == Photometric.PALETTE && choice.KeepsIndices);

    private static ImageFile OpenPages(string path, TiffPages pages, ImageChoice choice)
    {
        if (WantsSamples(pages, choice))
        {
            var grid = PictureFile.CheckedGrid(pages.Width, pages.Height);
            var volumes = Pages(path, Enumerable.Range(0, pages.Count))
                .SelectMany(planes => planes)
                .Select(plane => new Image(grid, plane));
            return Described(
                new(
                    PictureFile.Tiff,
                    grid,
                    pages.Type,
                    ImageFile.CheckedVolumeCount((double)pages.Count * pages.Samples),
                    volumes,
                    [path]
                ),
                pages
            ) with
            {
                IsPicture = true,
            };
        }
        // The size has been checked, so the library's own limit on a strip is not needed.
        NetVips.Image Load(int page) =>
            NetVips.Image.Tiffload(
                path,
                page: page,
                unlimited: true,
                access: Enums.Access.Sequential,
                failOn: Enums.FailOn.Error
            );
        var file = PictureFile.Open(path, PictureFile.Tiff, pages.Count, Load, choice.Channel);
        return pages.Photometric == Photometric.MINISBLACK ? file with { Traits = ImageTraits.None } : file;
    }

    private static ImageFile OpenStack(string path, TiffPages pages, StackDescription stack, ImageChoice choice)
    {
        if (pages.Photometric is Photometric.YCBCR or Photometric.SEPARATED)
            throw new BadInputException("a stack of YCbCr or CMYK pages is not supported as a volume; choose one page");
        int volumes = ImageFile.CheckedVolumeCount((double)stack.Channels * stack.Times);
        var step = stack.Spacing ?? new(1, 1, 1);
        PictureFile.CheckedGrid(pages.Width, pages.Height);
        var grid = ImageFile.CheckedGridInBoxes(
            pages.Width,
            pages.Height,
            stack.Slices,
            Affine.RasToLps * Affine.Scaling(step.X, step.Y, step.Z)
        );
        var type = pages.Type;
        int samples = pages.Samples;
        IEnumerable<Voxels[]> Slices(int number) =>
            Pages(
                path,
                Enumerable
                    .Range(0, stack.Slices)
                    .Select(slice => stack.PageOf(number % stack.Channels, slice, number / stack.Channels))
            );
        IEnumerable<Image> Volume(int number)
        {
            Voxels[] channels = [.. Enumerable.Range(0, samples).Select(_ => Voxels.Allocate(type, grid.Count))];
            foreach (var (slice, planes) in Slices(number).Index())
            {
                foreach (var (plane, channel) in planes.Zip(channels))
                    plane.Bytes(0, plane.Count).CopyTo(channel.Bytes(slice * plane.Count, plane.Count));
            }
            return channels.Select(voxels => new Image(grid, voxels));
        }
        var numbers = Enumerable.Range(0, volumes);
        if (choice.Series is { } chosen)
            numbers =
                int.TryParse(chosen, out int only) && only >= 0 && only < volumes
                    ? [only]
                    : throw new BadInputException($"its channels and times are counted from 0 to {volumes - 1}");
        var file = new ImageFile(
            PictureFile.Tiff,
            grid,
            type,
            ImageFile.CheckedVolumeCount((double)numbers.Count() * samples),
            numbers.SelectMany(Volume),
            [path]
        )
        {
            Boxes = volume =>
                ScratchVolume.OfPlanes(
                    grid,
                    new(type),
                    Slices(numbers.ElementAt(volume / samples)).Select(planes => planes[volume % samples])
                ),
            Warnings = stack.Spacing is null ? ["it gives no voxel size, so 1 mm is assumed"] : [],
        };
        file = Described(file, pages);
        return file.VolumeCount == volumes && volumes > 1
            ? file with
            {
                Traits = file.Traits with
                {
                    ExtraSizes = stack.Times > 1 && stack.Channels > 1 ? [stack.Channels, stack.Times] : null,
                    HasComponents = stack.Times == 1,
                },
            }
            : file;
    }

    private static ImageFile Described(ImageFile file, TiffPages pages)
    {
        bool isLabels = pages.Photometric == Photometric.PALETTE;
        var kind =
            isLabels ? ValueKind.Labels
            : pages is { Photometric: Photometric.RGB, Samples: 3 or 4 } ? ValueKind.Colour
            : ValueKind.Plain;
        return file with
        {
            Channels = pages.Samples,
            Traits = new() { Kind = kind, Palette = pages.Palette },
        };
    }

    private static IEnumerable<Voxels[]> Pages(string path, IEnumerable<int> numbers)
    {
        using var pages = new TiffPages(path);
        foreach (int number in numbers)
            yield return pages.Read(number);
    }
}
