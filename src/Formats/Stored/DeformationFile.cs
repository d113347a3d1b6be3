using System.Runtime.InteropServices;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;
using MedReg.Formats.Files;
using MedReg.Formats.Images;

namespace MedReg.Formats.Stored;

/// <summary>
/// The field of a deformable result, as a NIfTI series of RAS components. This differs from ITK's layout, so no tool can mistake
/// it for the whole transform. It is uncompressed, so its hash depends only on the field.
/// </summary>
internal static class DeformationFile
{
    public const string Name = "deformation.nii";

    /// <summary>The prefix of the description in the file's header.</summary>
    public const string Mark = "medreg deformation";

    /// <summary>Adds the field, and moves the matrix into its record so that it is not taken for the whole transform.</summary>
    public static ResultRecord AddTo(ResultRecord result, FoundField found)
    {
        var grid = found.Field.Grid;
        var components = Array.ConvertAll(found.Field.Components[..result.Dimensions()], values =>
            Image.FromValues(grid, values)
        );
        var traits = new ImageTraits { Description = $"{Mark} {DeformationRecord.WholeVersion}, without its affine map" };
        using var stream = new MemoryStream();
        NiftiWriter.Write(stream, new(components[0], components[1..], components.Length) { Traits = traits }, zipped: false);
        byte[] content = stream.ToArray();
        return result with
        {
            FormatVersion = ResultRecord.DeformableVersion,
            FixedToMoving = null,
            Deformation = new()
            {
                FormatVersion = DeformationRecord.WholeVersion,
                File = Name,
                Sha256 = Fingerprints.Of(content),
                Size = [grid.Width, grid.Height, grid.Depth],
                VoxelToWorld = grid.VoxelToWorld.ToMatrix(3),
                Affine = result.Matrix(),
                Fit = FieldFitRecord.Of(found.Fit),
                Content = content,
            },
        };
    }

    /// <summary>Throws if the record's version is too new or its file name is invalid.</summary>
    public static void Check(DeformationRecord record, string resultPath)
    {
        if (record.FormatVersion > DeformationRecord.RefinedVersion)
            throw new BadInputException(
                $"{resultPath}: its deformation is of version {record.FormatVersion}, "
                    + $"and this release reads up to {DeformationRecord.RefinedVersion}; upgrade medreg"
            );
        if (
            record.File != Path.GetFileName(record.File)
            || record.File.Any(char.IsControl)
            || !record.File.EndsWith(".nii", StringComparison.Ordinal)
        )
            throw new BadInputException($"{resultPath}: its deformation must be a .nii file in the same folder");
        if (
            record.Refinement is { File: var name }
            && (
                name != Path.GetFileName(name)
                || name.Any(char.IsControl)
                || !name.EndsWith(RefinementFile.Name, StringComparison.Ordinal)
            )
        )
            throw new BadInputException($"{resultPath}: its refinement must be a {RefinementFile.Name} in the same folder");
    }

    /// <summary>
    /// The record with its <see cref="DeformationRecord.Content"/>, from the folder of <paramref name="resultPath"/>.
    /// </summary>
    public static DeformationRecord Load(DeformationRecord record, string resultPath)
    {
        string path = PathsOf(record, resultPath)[0];
        if (!File.Exists(path))
            throw new BadInputException($"{resultPath}: its deformation, {record.File}, is missing; keep the two files together");
        long length = NiftiWriter.DataOffset + (record.Affine.Length - 1L) * GridOf(record).Count * sizeof(float);
        byte[]? content = InputFile.Reading(path, () =>
        {
            using var stream = InputFile.Open(path);
            return length <= Array.MaxLength && stream.Length == length ? new BinaryReader(stream).ReadBytes((int)length) : null;
        });
        return content is not null && Fingerprints.Of(content) == record.Sha256
            ? record with
            {
                Content = content,
                Refinement = record.Refinement is { } finer
                    ? finer with
                    {
                        Content = RefinementFile.Open(finer, PathsOf(record, resultPath)[1]),
                    }
                    : null,
            }
            : throw new BadInputException($"{path}: it is damaged, or belongs to another result than {resultPath}");
    }

    /// <summary>The field's file, and then any refinement's.</summary>
    public static string[] PathsOf(DeformationRecord record, string resultPath) =>
        [
            .. new[] { record.File, record.Refinement?.File }
                .OfType<string>()
                .Select(name => Path.Combine(Path.GetDirectoryName(resultPath) ?? "", name)),
        ];

    /// <summary>Writes those files. The record must have its content.</summary>
    public static void Write(IOutputs outputs, DeformationRecord record, string resultPath)
    {
        string[] paths = PathsOf(record, resultPath);
        outputs.Write(paths[0], stream => stream.Write(record.Content));
        if (record.Refinement is { } finer)
            outputs.Write(paths[1], finer.Content!.WriteTo);
    }

    public static DisplacementField Decode(DeformationRecord record)
    {
        var content = record.Content ?? throw new InvalidOperationException("The deformation has not been loaded.");
        var field = DisplacementField.Zero(GridOf(record));
        var values = MemoryMarshal.Cast<byte, float>(content.AsSpan(NiftiWriter.DataOffset));
        for (int axis = 0; axis < record.Affine.Length - 1; axis++)
            values.Slice(axis * field.Grid.Count, field.Grid.Count).CopyTo(field.Components[axis]);
        return field;
    }

    private static Grid GridOf(DeformationRecord record) =>
        new(record.Size[0], record.Size[1], record.Size[2], Affine.FromMatrix(record.VoxelToWorld));
}
