using MedReg.Core.Geometry;
using MedReg.Formats.Images;
using MedReg.Formats.Stored;
using MedReg.Formats.Stores;
using MedReg.Formats.Transforms;
using MedReg.Pipelines.Inputs;

namespace MedReg.Pipelines.Jobs;

/// <summary>The grid onto which an <see cref="ApplyToImageJob"/> resamples an image.</summary>
internal sealed class OutputGrid(ApplyToImageJob job, TransformFrames frames, InputRecord image)
{
    /// <summary>Whether a picture at another resolution than the registered one gives an output at that resolution.</summary>
    private bool KeepsResolution =>
        job is { Spacing: null, Ends.Reference: null, HeaderOnly: false }
        && frames.Fixed.IsPicture()
        && PictureWorlds.IsRescaled(image, frames.Moving);

    /// <summary>Null for the chain's own.</summary>
    public Grid? Choose()
    {
        if (job.HeaderOnly)
            return null;
        var own = frames.Fixed.ToGrid()
            ?? throw new BadInputException($"{frames.Fixed.Path}: it has no grid to resample onto; give one with --reference");
        if (KeepsResolution)
            return Scaled(own, image.Size!, frames.Moving.Size!);
        if (job.Spacing is null)
            return null;
        if (job.Spacing.Length != 1 && job.Spacing.Length != own.Dimensions)
            throw new BadInputException($"--spacing takes one number, or {own.Dimensions} for this grid");
        var spaced = own.WithSpacing(GivenSpacing.StepsOf(job.Spacing, own.Dimensions)) ?? throw TooLarge();
        // A spacing in the wrong unit must not fill the disk unasked.
        return spaced.FitsInMemory || !own.FitsInMemory || ImageWriter.EndingOf(job.Output) == ZarrWriter.Ending
            ? spaced
            : throw new BadInputException(
                $"the output would exceed the limit of {Grid.MaxVoxels} voxels, which only OME-Zarr lifts"
            );
    }

    /// <summary>The grid that the output's header states.</summary>
    public Grid AsWritten(Grid grid)
    {
        if (KeepsResolution && frames.Fixed.Space == InputRecord.Pixels)
            grid = grid with { VoxelToWorld = Affine.Identity };
        // NRRD and MetaImage use LPS, so a picture's pixel coordinates are converted to match ITK's.
        return frames.Fixed.IsPicture() && ImageWriter.EndingOf(job.Output) is ".nrrd" or ".nhdr" or ".mha" or ".mhd"
            ? Moved(grid, Affine.RasToLps)
            : grid;
    }

    public static Grid Moved(Grid grid, Affine map) =>
        map == Affine.Identity ? grid : grid with { VoxelToWorld = map * grid.Flattened().VoxelToWorld };

    private static Grid Scaled(Grid own, int[] full, int[] reduced)
    {
        long Side(int axis) =>
            own.Size(axis) == reduced[axis]
                ? full[axis]
                : Math.Max(1, (long)Math.Round((double)own.Size(axis) * full[0] / reduced[0]));
        return Grid.AllowsInBoxes(Side(0), Side(1), 1) ? own.Resized((int)Side(0), (int)Side(1), 1) : throw TooLarge();
    }

    private static BadInputException TooLarge() =>
        new($"the output would exceed the limit of {Grid.MaxVoxelsInBoxes} voxels in all and {Grid.MaxSideInBoxes} a side");
}
