using MedReg.Formats.Files;
using MedReg.Formats.Images;
using MedReg.Formats.Text;
using PureHDF;

namespace MedReg.Formats.Transforms;

/// <summary>ITK's transforms in HDF5: a numbered group for each, under TransformGroup.</summary>
internal static class ItkHdf5File
{
    private const string GroupName = "TransformGroup";

    /// <summary>Deflate compresses by at most this factor, so a larger claim is refused before it is allocated.</summary>
    private const long GreatestCompression = 1100;

    /// <summary>The vectors of a field of 512 x 512 x 340 voxels, which fill the largest array of bytes.</summary>
    private const int MostValues = 268_000_000;

    public static bool IsNamed(string path) => Path.GetExtension(path).ToLowerInvariant() is ".h5" or ".hdf5" or ".hdf" or ".hd5";

    public static bool Recognise(ReadOnlySpan<byte> start) => start is [0x89, (byte)'H', (byte)'D', (byte)'F', ..];

    public static byte[] Write(params ItkPart[] parts)
    {
        var all = new H5Group();
        foreach (var (i, part) in parts.Index())
        {
            if (part.Parameters.Length > MostValues)
                throw new BadInputException($"an HDF5 field may have up to {MostValues} numbers; write a NIfTI file");
            var group = new H5Group { ["TransformType"] = new[] { part.Kind } };
            if (part.Parameters.Length > 0)
                (group["TransformParameters"], group["TransformFixedParameters"]) = (part.Parameters, part.Fixed);
            all[$"{i}"] = group;
        }
        using var bytes = new MemoryStream();
        new H5File { [GroupName] = all }.Write(bytes);
        byte[] file = bytes.ToArray();
        Hdf5Strings.DeclareAscii(file);
        return file;
    }

    public static List<ItkPart> Read(string path)
    {
        using var stream = InputFile.Open(path);
        try
        {
            using var file = H5File.Open(stream, leaveOpen: true);
            if (!file.LinkExists(GroupName))
                throw new BadInputException("this HDF5 file holds no ITK transform");
            var all = file.Group(GroupName);
            return
            [
                .. Enumerable
                    .Range(0, ImageFile.MaxVolumes)
                    .Select(number => $"{number}")
                    .TakeWhile(all.LinkExists)
                    .Select(name => PartOf(all.Group(name), stream.Length)),
            ];
        }
        catch (Exception error) when (error is not BadInputException)
        {
            // The library throws many exception types on damaged data.
            throw new BadInputException("this HDF5 file is damaged, or is not laid out as ITK's are", error);
        }
    }

    private static ItkPart PartOf(IH5Group group, long fileBytes)
    {
        string kind = group.Dataset("TransformType").Read<string[]>()[0];
        double[] Values(string name)
        {
            // ITK misspelt these names for many years.
            string? found = Array.Find([$"Transform{name}", $"Tranform{name}"], group.LinkExists);
            if (found is null)
                return [];
            var values = group.Dataset(found);
            if (
                values.Space.Dimensions is not [<= MostValues and var count]
                || (long)count * values.Type.Size > GreatestCompression * fileBytes
            )
                throw new BadInputException(
                    $"its '{TextFile.Excerpt(kind)}' claims more than {MostValues} numbers, or than the file holds"
                );
            return values.Type.Size == sizeof(float)
                ? Array.ConvertAll(values.Read<float[]>(), value => (double)value)
                : values.Read<double[]>();
        }
        return new(kind, Values("Parameters"), Values("FixedParameters"));
    }
}
