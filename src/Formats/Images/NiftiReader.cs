using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Formats.Files;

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
        if (known < 0)
            throw new BadInputException(
                $"its voxels are not plain numbers (NIfTI data type {header.DataType}: colour, complex or unknown)"
            );
        var type = NiftiHeader.DataTypes[known].Type;

        var warnings = new List<string>();
        var size = new Vec3(Size(1), Size(2), Size(3));
        var grid = ImageFile.CheckedGrid(Size(1), Size(2), Size(3), VoxelToWorld(header, size, warnings));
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

        bool scaled = double.IsFinite(header.Slope) && header.Slope != 0;
        double slope = scaled ? header.Slope : 1,
            intercept = scaled && double.IsFinite(header.Intercept) ? header.Intercept : 0;
        // Raw voxels can begin with gzip's two magic bytes by chance, so an .img is unzipped only if its name says so.
        Stream Data() =>
            RawVoxels.Skip(
                header.IsPair && !IsZippedName(dataPath) ? InputFile.Open(dataPath) : InputFile.OpenUnzipped(dataPath),
                offset
            );
        var images = RawVoxels
            .Read(Data, type, grid.Count, volumes, header.BigEndian)
            .Select(voxels => new Image(grid, voxels, slope, intercept));
        return new(header.Format, grid, type, volumes, images, header.IsPair ? [path, dataPath] : [path])
        {
            Warnings = warnings,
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

    private static Affine VoxelToWorld(NiftiHeader header, Vec3 size, List<string> warnings)
    {
        double toMillimetres = (header.Units & 7) switch
        {
            1 => 1000,
            3 => 0.001,
            _ => 1,
        };
        var units = Affine.Scaling(toMillimetres, toMillimetres, toMillimetres);
        double Spacing(int axis)
        {
            double value = header.PixDim(axis);
            return value != 0 && double.IsFinite(value) ? Math.Abs(value) : 1;
        }

        var vector = new Vec3(header.Qform(0), header.Qform(1), header.Qform(2));
        var rotation = Rotations.FromQuaternion(1 - vector.Dot(vector) < 1e-7 ? 0 : Math.Sqrt(1 - vector.Dot(vector)), vector);
        var qform =
            units
            * (rotation with { Shift = new(header.Qform(3), header.Qform(4), header.Qform(5)) })
            * Affine.Scaling(Spacing(1), Spacing(2), header.PixDim(0) < 0 ? -Spacing(3) : Spacing(3));
        if (header.SformCode > 0)
        {
            var sform = units * Affine.FromRows([.. Enumerable.Range(0, 12).Select(header.Sform)]);
            double gap = Enumerable
                .Range(0, 8)
                .Select(corner => new Vec3(
                    (corner & 1) * (size.X - 1),
                    (corner >> 1 & 1) * (size.Y - 1),
                    (corner >> 2) * (size.Z - 1)
                ))
                .Max(corner => (sform.Apply(corner) - qform.Apply(corner)).Length);
            // A single-precision quaternion near a half turn is only good to about a thousandth of a radian.
            if (header.QformCode > 0 && gap > 1e-3 * sform.Turn(size).Length)
                warnings.Add(
                    $"its qform and sform disagree by up to {gap:F1} mm; the sform is used, but ITK-based tools may use the qform"
                );
            return sform;
        }
        if (header.QformCode > 0)
            return qform;

        warnings.Add(
            "its header gives no orientation, so the orientation is a guess (x runs from right to left) and the sides may "
                + "be swapped"
        );
        var stated = header.IsAnalyze ? header.Originator : default;
        bool plausible = Enumerable.Range(0, 3).All(axis => stated[axis] > -size[axis] && stated[axis] < 2 * size[axis]);
        var origin = stated != default && plausible ? stated : (size + new Vec3(1, 1, 1)) / 2;
        return (units * Affine.Scaling(-Spacing(1), Spacing(2), Spacing(3))).Pinned(origin - new Vec3(1, 1, 1), default);
    }
}
