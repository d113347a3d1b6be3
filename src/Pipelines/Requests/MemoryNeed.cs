using MedReg.Core.Imaging;
using MedReg.Core.Methods.Deformable;
using MedReg.Formats.Images;
using MedReg.Pipelines.Inputs;

namespace MedReg.Pipelines.Requests;

/// <summary>About how many bytes a job takes, going by its inputs' headers.</summary>
/// <param name="Decoded">For its inputs alone.</param>
/// <param name="Total">From reading to the report.</param>
internal readonly record struct MemoryNeed(long Decoded, long Total)
{
    /// <summary>The samples, histograms and pictures of any job.</summary>
    private const long Base = 24 << 20;

    /// <summary>Pyramids and cells take so many bytes a voxel, up to the largest level that a search makes.</summary>
    private const long LevelBytes = 8,
        LargestLevel = 12_000_000;

    /// <summary>A deformation's levels take so many for each voxel of the fixed image, once thick slices are divided.</summary>
    private const long FieldBytes = 70;

    /// <summary>Points with their trees and normals, for each byte of a file.</summary>
    private const long PointBytes = 12;

    public static MemoryNeed Of(JobRequest request)
    {
        long decoded = 0;
        long searched = 0;
        long largest = 0;
        long widest = 0;
        foreach (var (source, role) in request.Inputs().Where(input => input.Role is not (InputRole.Prior or InputRole.Geometry)))
        {
            if (role == InputRole.Points && !source.IsImage)
            {
                long length = source.Decoded?.Points?.Points.LongLength * 3 * sizeof(float) ?? new FileInfo(source.Path).Length;
                decoded += 2 * length;
                searched += PointBytes * length;
                continue;
            }
            var (voxels, width) = SizeOf(source);
            decoded += voxels * width;
            searched += voxels + LevelBytes * Math.Min(voxels, LargestLevel);
            largest = Math.Max(largest, voxels);
            widest = Math.Max(widest, width);
        }
        if (request is RegisterRequest { Options.Deformable: true } deformable)
            searched += (long)(FieldBytes * FieldPyramid.MostVoxelsFor(deformable.Fixed.Open(ImageChoice.AllChannels).Grid));
        return new(decoded, Base + decoded + searched + largest * widest);
    }

    private static (long Voxels, long BytesEach) SizeOf(InputSource source)
    {
        var file = source.Open(ImageChoice.AllChannels);
        return file.IsColour
            ? (file.Grid.Count, (file.Channels + 1) * file.Type.Bytes())
            : ((long)file.Grid.Count * file.VolumeCount, file.Type.Bytes());
    }
}
