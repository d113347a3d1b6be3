using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;
using MedReg.Formats.Files;
using MedReg.Formats.Images;
using MedReg.Formats.Stored;

namespace MedReg.Formats.Transforms;

/// <summary>Reads and writes other tools' warps: images with a vector in each voxel.</summary>
internal static class FieldImage
{
    /// <summary>The header description that marks a field between two pictures, which is in pixels, not LPS.</summary>
    private const string OfPixels = "displacements in pixels";

    /// <summary>Positions that are read as displacements multiply each length by about 2, and the reverse by about 0.</summary>
    private const double GreatestVolumeRatio = 3.5;

    /// <summary>Samples the whole transform on the fixed grid, in the world coordinates that the tool gives the images.</summary>
    public static ImageSeries Of(
        ITransform transform,
        TransformFrames frames,
        FieldConvention convention,
        ComputePool pool,
        CancellationToken cancellation
    )
    {
        var grid = frames.FixedGrid;
        var fromFixed = frames.WorldOf(convention.Tool, frames.Fixed);
        var fromMoving = frames.WorldOf(convention.Tool, frames.Moving);
        // Displacements cannot be marked as undefined, so such a voxel is mapped far outside any image.
        double nowhere = convention.HoldsPositions ? double.NaN : ForeignField.Nowhere;
        Vec3 VectorAt(Vec3 point) =>
            fromMoving.Apply(transform.Apply(point)) is { IsFinite: true } target
                ? convention.HoldsPositions
                    ? target
                    : target - fromFixed.Apply(point)
                : new(nowhere, nowhere, nowhere);
        var vectors = DisplacementField.Of(grid, VectorAt, pool, cancellation).Components;
        var toHeader = convention.Tool switch
        {
            Tools.Itk => Affine.RasToLps * fromFixed,
            Tools.Fsl => Affine.Identity,
            _ => fromFixed,
        };
        var placed = grid with { VoxelToWorld = toHeader * grid.VoxelToWorld };
        var components = Array.ConvertAll(vectors[..(convention.HasComponentAxis ? frames.Dimensions : 3)], values =>
            Image.FromValues(placed, values)
        );
        bool inPixels = frames.Fixed.Space == InputRecord.Pixels && fromFixed == Affine.Identity && fromMoving == Affine.Identity;
        var traits = new ImageTraits
        {
            Kind = convention.HasComponentAxis ? ValueKind.Vectors : ValueKind.Plain,
            HasComponents = convention.HasComponentAxis,
            Intent = convention.Intent,
            Description =
                convention.Intent is null ? convention.Mark
                : inPixels && convention == FieldConvention.Itk ? OfPixels
                : "",
        };
        return new ImageSeries(components[0], components[1..], components.Length) { Traits = traits }.In(
            frames.Fixed,
            resampled: true
        );
    }

    /// <param name="path">The image.</param>
    /// <param name="named">The convention that the user names, which overrules the header's.</param>
    public static ForeignTransform Read(string path, string? named)
    {
        var file = ImageReader.Open(path, ImageChoice.Default with { Channel = ImageChoice.AllChannels });
        var (convention, assumption) = InputFile.Reading(path, () => ConventionOf(file, named));
        var grid = file.Grid.Flattened();
        var own = file.RecordAs(path, sha256: "");
        if (grid.Dimensions == 2 && file.Traits.Description == OfPixels)
            own = InputRecord.Of(
                path,
                sha256: "",
                InputRecord.Pixels,
                grid with
                {
                    VoxelToWorld = Affine.RasToLps * grid.VoxelToWorld,
                }
            );
        var ownGrid = own.ToGrid()!.Flattened();
        var toTool = new TransformFrames(own, own, grid.Dimensions).WorldOf(convention.Tool, own);
        var field = new ForeignField(
            grid with
            {
                VoxelToWorld = toTool * ownGrid.VoxelToWorld,
            },
            [.. file.Volumes.Take(grid.Dimensions).Select(volume => ((Voxels<float>)volume.AsFloats().Voxels).Values)],
            convention
        );
        if (convention.IsSpline)
        {
            field = InputFile.Reading(path, field.Evaluated);
            own = InputRecord.Of(path, sha256: "", own.Space, ForeignField.WithinControlPoints(ownGrid));
        }
        bool isFsl = convention.Tool == Tools.Fsl;
        ForeignMaps Between(TransformFrames frames)
        {
            // FSL's coordinates begin at a grid's corner, so only the warp's own grid places it.
            var (transform, mean) = field.Between(
                isFsl ? toTool : frames.WorldOf(convention.Tool, frames.Fixed),
                frames.WorldOf(convention.Tool, frames.Moving)
            );
            double ratio = Math.Abs(mean.Determinant);
            bool isSuspect = (isFsl || named is not null) && Math.Max(ratio, 1 / ratio) > GreatestVolumeRatio;
            string suspicion = $"read as {convention.Name}, it multiplies volumes by {ratio:G2}; check its convention";
            return new([transform], (isSuspect ? suspicion : assumption) is { } warning ? $"{path}: {warning}" : null)
            {
                Mean = mean,
            };
        }
        return new([path, .. file.Files], Between) { Fixed = own, VoxelTool = isFsl ? Tools.Fsl : null };
    }

    private static (FieldConvention, string? Assumption) ConventionOf(ImageFile file, string? named)
    {
        if (file.Traits.Description.StartsWith(DeformationFile.Mark, StringComparison.Ordinal))
            throw new BadInputException($"it is only a part of a result; give the {ResultFile.Name} beside it");
        var stated = FieldConvention.StatedBy(file.Traits);
        if (
            (file.VolumeCount != file.Grid.Dimensions && file.VolumeCount != 3)
            || file.IsPicture
            || file.IsColour && file.Traits.Kind == ValueKind.Colour
        )
            throw new BadInputException(
                $"it is no result, and no displacement field with a vector of {file.Grid.Dimensions} numbers in each voxel"
            );
        string advice =
            "put its convention before its name, as in mrtrix:warp.nii: "
            + string.Join(", ", FieldConvention.All.Select(each => each.Name));
        if (named is not null)
        {
            var chosen = named == stated?.Name ? stated : Array.Find(FieldConvention.All, each => each.Name == named);
            return (chosen ?? throw new BadInputException($"no warp has the convention {named}; {advice}"), null);
        }
        if (stated is not null)
            return (stated, null);
        // Earlier releases read these as ITK's. AFNI's warps are such files, and have ITK's convention.
        return file.Traits.HasComponents || file.Traits.Kind == ValueKind.Vectors
            ? (FieldConvention.Itk, $"its header names no tool, so it is read as ITK's; {advice}")
            : throw new BadInputException($"it is no result, and if it is a warp, its header does not say whose; {advice}");
    }
}
