using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Results;

namespace MedReg.Core.Transforms;

/// <summary>A result put to use: forwards it takes fixed points to moving ones, and so brings moving images to the fixed grid.</summary>
internal sealed class Mapping(ResultRecord result, bool inverse = false)
{
    private readonly Pose pose = result.ToPose();
    private readonly Affine undoLinear = result.ToPose().TangentAt(result.Fixed.ToGrid()?.Centre ?? default).Inverse();

    public int Dimensions => result.Dimensions();

    public Vec3 Apply(Vec3 point) =>
        !inverse ? pose.Apply(point)
        : pose.IsBent ? pose.Undo(point, undoLinear.Apply(point))
        : undoLinear.Apply(point);

    /// <param name="image">In the moving world, or for the inverse in the fixed one.</param>
    /// <param name="interpolation">How to look between voxels.</param>
    /// <param name="fill">The value outside the image; null for its own background.</param>
    /// <param name="parallel">Threads and cancellation.</param>
    public Image Resample(Image image, Interpolation interpolation, double? fill, ParallelOptions parallel)
    {
        var target = (inverse ? result.Moving : result.Fixed).ToGrid()
            ?? throw new BadInputException("this result has no grid to resample onto");
        return new Resampler(Checked(image), interpolation).Onto(target, Apply, fill ?? Background.Of(image), parallel);
    }

    /// <summary>The same voxels under a header that puts them in the other world.</summary>
    public Image Realign(Image image) =>
        pose.IsBent
            ? throw new BadInputException("a header is linear, and cannot hold a quadratic transform")
            : Checked(image) with
            {
                Grid = image.Grid with
                {
                    VoxelToWorld = (inverse ? pose.Affine : undoLinear) * image.Grid.Flattened().VoxelToWorld,
                },
            };

    private Image Checked(Image image) =>
        image.Grid.Dimensions == Dimensions
            ? image
            : throw new BadInputException($"the image is {image.Grid.Dimensions}-D but the transform is {Dimensions}-D");
}
