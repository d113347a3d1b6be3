using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Methods.Deformable;
using MedReg.Core.Numerics;
using MedReg.Formats.Images;
using MedReg.Pipelines.Inputs;

namespace MedReg.Pipelines.Requests;

/// <summary>A job's memory need in bytes, estimated from its inputs' headers.</summary>
/// <param name="Decoded">The bytes of the decoded inputs alone.</param>
/// <param name="Total">The bytes for the whole job, from reading to the report.</param>
internal readonly record struct MemoryNeed(long Decoded, long Total)
{
    /// <summary>Bytes for the samples, histograms and pictures of any job.</summary>
    private const long Base = 24 << 20;

    /// <summary>Bytes per voxel for pyramids and cell volumes, and the voxels of the largest level of a search.</summary>
    private const long LevelBytes = 8,
        LargestLevel = 12_000_000;

    /// <summary>Bytes for a deformation's levels, per voxel of the fixed image after thick slices are subdivided.</summary>
    private const long FieldBytes = 70;

    /// <summary>Bytes for points with their trees and normals, per byte of the point file.</summary>
    private const long PointBytes = 12;

    /// <summary>Bytes for one block of a large image's field, beside the overviews.</summary>
    private const long LeastInBoxes = 256 << 20;

    /// <param name="request">The job.</param>
    /// <param name="isSent">Whether its inputs arrive decoded, so that even a large image is in memory whole.</param>
    public static MemoryNeed Of(JobRequest request, bool isSent = false)
    {
        long decoded = 0;
        long searched = 0;
        long largest = 0;
        long widest = 0;
        bool isLarge = false;
        foreach (var (source, role) in request.Inputs().Where(input => input.Role is not (InputRole.Prior or InputRole.Geometry)))
        {
            if (role == InputRole.Points && !source.IsImage)
            {
                long length = source.Decoded?.Points?.Points.LongLength * 3 * sizeof(float) ?? new FileInfo(source.Path).Length;
                decoded += 2 * length;
                searched += PointBytes * length;
                continue;
            }
            var (voxels, width, isReduced) = SizeOf(source, request, isSent);
            isLarge |= isReduced;
            decoded += voxels * width;
            searched += voxels + LevelBytes * Math.Min(voxels, LargestLevel);
            largest = Math.Max(largest, voxels);
            widest = Math.Max(widest, width);
        }
        if (request is RegisterRequest { Options.Deformable: true } deformable)
        {
            // A section's field lies in its plane, whichever input it is.
            var grid = deformable
                .Positional.Select(image => Searched(image.InBoxes().Open(ImageChoice.AllChannels).Grid, request))
                .MinBy(each => each.Dimensions)!;
            searched += (long)(FieldBytes * FieldPyramid.MostVoxelsFor(grid));
        }
        long total = Base + decoded + searched + largest * widest;
        return new(decoded, isLarge ? (long)(Math.Max(total, LeastInBoxes) / (1 - MemoryBudget.CacheShare)) : total);
    }

    private static Grid Searched(Grid grid, JobRequest request) =>
        request is RegisterRequest { Options: var options } && grid.IsLarge
            ? LargeImage.GridsOf(grid, LargeImage.OverviewVoxels(options))[^1]
            : grid;

    private static (long Voxels, long BytesEach, bool IsReduced) SizeOf(InputSource source, JobRequest request, bool isSent)
    {
        var file = source.InBoxes().Open(ImageChoice.AllChannels);
        long voxels = (file.Boxes is null || isSent ? file.Grid : Searched(file.Grid, request)).LongCount;
        bool isReduced = voxels < file.Grid.LongCount;
        return file.IsColour
            ? (voxels, (file.Channels + 1) * file.Type.Bytes(), isReduced)
            : (voxels * file.VolumeCount, file.Type.Bytes(), isReduced);
    }
}
