using MedReg.Core.Boxes;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Formats.Files;
using MedReg.Formats.Stores;

namespace MedReg.Formats.Images;

/// <summary>NIfTI-1, NIfTI-2 and Analyze. The geometry follows nibabel: the sform, else the qform, else a guess.</summary>
internal static class NiftiReader
{
    public static ImageFile Open(string path, NiftiHeader header)
    {
        if (header.Dim(0) is < 1 or > 7)
            throw new BadInputException($"the header claims {header.Dim(0)} dimensions");
        long Size(int axis) => axis <= header.Dim(0) ? header.Dim(axis) : 1;
        int known = Array.FindIndex(NiftiHeader.DataTypes, entry => entry.Code == header.DataType);
        int channels = header.DataType switch
        {
            NiftiHeader.Rgb => 3,
            NiftiHeader.Rgba => 4,
            _ => 1,
        };
        if (known < 0 && channels == 1)
            throw new BadInputException(
                $"its voxels are complex numbers, or of an unknown type (NIfTI data type {header.DataType})"
            );
        var type = channels > 1 ? ScalarType.UInt8 : NiftiHeader.DataTypes[known].Type;

        var warnings = new List<string>();
        var geometry = new NiftiGeometry(header, new(Size(1), Size(2), Size(3)));
        var grid = ImageFile.CheckedGridInBoxes(Size(1), Size(2), Size(3), geometry.VoxelToWorld(warnings));
        if ((channels > 1 ? grid.LongCount * channels : (long)grid.Width * grid.Height) > Grid.MaxVoxels)
            throw new BadInputException(
                $"the header claims more than the limit of {Grid.MaxVoxels} values in a plane or a colour volume"
            );
        // Some writers leave unused dimensions at zero.
        int volumes = ImageFile.CheckedVolumeCount(
            Enumerable.Range(4, 4).Aggregate(1.0, (count, axis) => count * (Size(axis) == 0 ? 1 : Size(axis)))
        );
        if (!(header.DataOffset is >= 0 and < 1e12))
            throw new BadInputException($"the header gives an impossible data offset, {header.DataOffset}");
        long offset = header.IsPair ? (long)header.DataOffset : Math.Max((long)header.DataOffset, header.Size + 4);
        string dataPath = header.IsPair
            ? Sibling(path, ".img") ?? throw new BadInputException("this is only a header: its .img file is missing")
            : path;

        bool scaled = channels == 1 && double.IsFinite(header.Slope) && header.Slope != 0;
        double slope = scaled ? header.Slope : 1,
            intercept = scaled && double.IsFinite(header.Intercept) ? header.Intercept : 0;
        // Raw voxels can begin with gzip's two magic bytes by chance, so an .img is unzipped only if its name says so.
        Stream Data() =>
            RawVoxels.Skip(
                header.IsPair && !IsZippedName(dataPath) ? InputFile.Open(dataPath) : InputFile.OpenUnzipped(dataPath),
                offset
            );
        var images = RawVoxels
            .Read(Data, type, grid.Count * channels, volumes, header.BigEndian)
            .SelectMany(voxels => channels > 1 ? RawVoxels.Deinterleave(voxels, channels) : [voxels])
            .Select(voxels => new Image(grid, voxels, slope, intercept));
        BoxSource BoxesOf(int volume)
        {
            Stream Start() => RawVoxels.Skip(Data(), volume * grid.LongCount * type.Bytes());
            var planes = RawVoxels.Read(Start, type, grid.Width * grid.Height, grid.Depth, header.BigEndian);
            return ScratchVolume.OfPlanes(grid, new(type, slope, intercept), planes);
        }
        int[] extraSizes =
        [
            .. Enumerable.Range(4, Math.Max(0, (int)header.Dim(0) - 3)).Select(axis => (int)Math.Max(1, Size(axis))),
        ];
        var traits = new ImageTraits
        {
            Kind = channels > 1 ? ValueKind.Colour : KindOf(header.Intent?.Code ?? 0),
            ExtraSizes = extraSizes,
            HasComponents = extraSizes is [1, > 1],
            SpaceCode = Math.Max(0, header.SformCode > 0 ? header.SformCode : header.QformCode),
            Intent = header.Intent,
            Slices = header.Slices,
            Description = header.Description,
            Readings = geometry.Readings(grid.VoxelToWorld),
        };
        return new(header.Format, grid, type, volumes * channels, images, header.IsPair ? [path, dataPath] : [path])
        {
            Warnings = warnings,
            Channels = channels,
            Boxes = channels == 1 ? BoxesOf : null,
            Diffusion = volumes > 1 ? Nifti2Writer.DiffusionIn(path, header, volumes) : null,
            Traits = Nifti2Writer.TraitsIn(header) ?? traits,
            TimeStep =
                volumes > 1 && double.IsFinite(header.PixDim(4))
                    ? header.PixDim(4)
                        * (
                            (header.Units & 56) switch
                            {
                                16 => 1e-3,
                                24 => 1e-6,
                                _ => 1,
                            }
                        )
                    : 0,
        };
    }

    /// <summary>The header that belongs to an .img file; null for any other file.</summary>
    public static string? HeaderBeside(string path) =>
        File.Exists(path) && (IsZippedName(path) ? path[..^3] : path).EndsWith(".img", StringComparison.OrdinalIgnoreCase)
            ? Sibling(path, ".hdr")
            : null;

    /// <summary>The other half of a .hdr and .img pair, zipped or not and in any letter case.</summary>
    private static string? Sibling(string path, string extension)
    {
        string stem = Path.GetFileNameWithoutExtension(IsZippedName(path) ? path[..^3] : path);
        bool Matches(string file)
        {
            string name = Path.GetFileName(file);
            if (!name.StartsWith(stem, StringComparison.Ordinal))
                return false;
            string ending = name[stem.Length..].ToLowerInvariant();
            return ending == extension || ending == extension + ".gz";
        }
        return Directory
            .EnumerateFiles(Path.GetDirectoryName(Path.GetFullPath(path))!)
            .Where(Matches)
            .Order(StringComparer.Ordinal)
            .FirstOrDefault();
    }

    private static bool IsZippedName(string path) => path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase);

    /// <summary>Classifies the intent codes of nifti1.h, and FSL's displacement field (2006).</summary>
    private static ValueKind KindOf(int intent) =>
        intent switch
        {
            1002 or 1003 => ValueKind.Labels,
            1004 or 1005 or 1006 or 1007 or 1010 or 2006 => ValueKind.Vectors,
            _ => ValueKind.Plain,
        };
}
