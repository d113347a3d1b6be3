using MedReg.Core.Geometry;
using MedReg.Formats.Stored;

namespace MedReg.Formats.Transforms;

/// <summary>The two inputs that a transform joins, which other tools' conventions depend on. Point sets have no grids.</summary>
internal sealed record TransformFrames(InputRecord Fixed, InputRecord Moving, int Dimensions)
{
    public static TransformFrames Of(ResultRecord result) => new(result.Fixed, result.Moving, result.Dimensions());

    public Grid FixedGrid => GridOf(Fixed);

    /// <summary>From our fixed world to ITK's. ITK takes a picture's pixels as they are, and all else as LPS.</summary>
    public Affine FixedToItk => ToItk(Fixed);

    /// <summary>Takes our matrix to ITK's, and ITK's to ours.</summary>
    public Affine SwapItk(Affine map) => ToItk(Moving) * map * ToItk(Fixed);

    /// <summary>FSL maps moving to fixed, in voxels scaled to millimetres.</summary>
    public Affine ToFsl(Affine map) => WorldToFsl(GridOf(Fixed)) * map.Inverse() * WorldToFsl(GridOf(Moving)).Inverse();

    public Affine FromFsl(Affine map) => WorldToFsl(GridOf(Moving)).Inverse() * map.Inverse() * WorldToFsl(GridOf(Fixed));

    private static Affine ToItk(InputRecord input) => input.Space == InputRecord.Ras ? Affine.RasToLps : Affine.Identity;

    private static Grid GridOf(InputRecord input) =>
        input.ToGrid()?.Flattened()
        ?? throw new BadInputException("this needs the images' grids, and a result for point sets has none");

    private static Affine WorldToFsl(Grid grid)
    {
        var flip =
            grid.VoxelToWorld.Determinant > 0
                ? Affine.Scaling(-1, 1, 1) with
                {
                    Shift = new(grid.Width - 1, 0, 0),
                }
                : Affine.Identity;
        return Affine.Scaling(grid.Spacing.X, grid.Spacing.Y, grid.Spacing.Z) * flip * grid.VoxelToWorld.Inverse();
    }
}
