using MedReg.Core.Geometry;
using MedReg.Formats.Stored;

namespace MedReg.Formats.Transforms;

/// <summary>
/// The fixed and moving inputs of a transform. Tools differ in the world coordinates that they give an image, so a transform is
/// converted to keep the same voxel correspondence. Point sets have no grids.
/// </summary>
internal sealed record TransformFrames(InputRecord Fixed, InputRecord Moving, int Dimensions)
{
    /// <summary>AFNI uses an image's true axes or the nearest cardinal ones. Both readings are derived, not stored.</summary>
    public const string Afni = "afni",
        AfniCardinal = "afni-cardinal";

    public static TransformFrames Of(ResultRecord result) => new(result.Fixed, result.Moving, result.Dimensions());

    /// <summary>Less than <see cref="Dimensions"/> for a section in a volume.</summary>
    public int FixedDimensions => Fixed.Size is [_, _, 1] ? 2 : Dimensions;

    public int MovingDimensions => Reversed.FixedDimensions;

    public bool HasSection => FixedDimensions != MovingDimensions;

    public Grid FixedGrid => GridOf(Fixed);

    public TransformFrames Reversed => new(Moving, Fixed, Dimensions);

    /// <summary>Converts a medreg map to one from the tool's fixed world to its moving world.</summary>
    public Affine For(string tool, Affine map) => WorldOf(tool, Moving) * map * WorldOf(tool, Fixed).Inverse();

    public Affine From(string tool, Affine map) => WorldOf(tool, Moving).Inverse() * map * WorldOf(tool, Fixed);

    /// <summary>The map from medreg's world coordinates of an input to the tool's.</summary>
    public Affine WorldOf(string tool, InputRecord input)
    {
        var usual =
            tool is Tools.Itk or Afni or AfniCardinal && input.Space == InputRecord.Ras ? Affine.RasToLps : Affine.Identity;
        if (input.Size is null && tool != Tools.Fsl)
            return usual;
        var grid = GridOf(input);
        var own = input.ToGrid()!.VoxelToWorld;
        var stored = Array
            .Find(input.Readings ?? [], reading => reading.Tool == (tool is Afni or AfniCardinal ? Tools.NiftyReg : tool))
            ?.VoxelToWorld;
        if (stored is null && own == grid.VoxelToWorld && tool is not (Tools.Fsl or AfniCardinal))
            return usual;
        var theirs = stored is null ? own : Affine.FromMatrix(stored);
        theirs = tool switch
        {
            Tools.Fsl => ScaledVoxels(theirs, grid.Width, flip: own.Determinant > 0),
            Afni => usual * theirs,
            AfniCardinal => usual * Cardinal(theirs),
            Tools.Itk => InPlaneIfFlat(stored is null ? usual * theirs : theirs),
            _ => theirs,
        };
        return theirs * grid.VoxelToWorld.Inverse();
    }

    /// <summary>Warnings about how the tool reads the two inputs.</summary>
    public IEnumerable<string> Caveats(string tool) =>
        new[] { Fixed, Moving }.SelectMany(input => CaveatsOf(tool, input).Select(caveat => $"{input.Path}: {caveat}"));

    private static IEnumerable<string> CaveatsOf(string tool, InputRecord input)
    {
        if (tool == Afni && input.ToGrid()?.Flattened().VoxelToWorld is { } map && IsOblique(map))
            return [$"it is oblique, which AFNI ignores unless given -realaxes; the format {AfniCardinal} ignores it likewise"];
        return (input.Readings ?? []).Where(reading => reading.Tool == tool).Select(reading => reading.Caveat).OfType<string>();
    }

    private static bool IsOblique(Affine map) =>
        Enumerable
            .Range(0, 3)
            .Any(axis => (Cardinal(map).Column(axis) - map.Column(axis)).Length > 1e-4 * map.Column(axis).Length);

    private static Grid GridOf(InputRecord input) =>
        input.ToGrid()?.Flattened()
        ?? throw new BadInputException(
            "this needs the images' grids, and a matrix or a result for point sets has none; give "
                + "them as --source and --reference"
        );

    private static Affine ScaledVoxels(Affine voxelToWorld, int width, bool flip)
    {
        var sizes = Affine.Scaling(voxelToWorld.X.Length, voxelToWorld.Y.Length, voxelToWorld.Z.Length);
        return flip ? sizes * (Affine.Scaling(-1, 1, 1) with { Shift = new(width - 1, 0, 0) }) : sizes;
    }

    /// <summary>Snaps an oblique image to the nearest cardinal axes about its first voxel, as AFNI does.</summary>
    private static Affine Cardinal(Affine map)
    {
        List<int> free = [0, 1, 2];
        Vec3 Snap(Vec3 step)
        {
            int axis = free.MaxBy(candidate => Math.Abs(step[candidate]));
            free.Remove(axis);
            return Vec3.Axis(axis) * Math.CopySign(step.Length, step[axis]);
        }
        return new(Snap(map.X), Snap(map.Y), Snap(map.Z), map.Shift);
    }

    /// <summary>In 2-D, ITK drops the third row and column, and the direction too if that leaves it singular.</summary>
    private Affine InPlaneIfFlat(Affine map)
    {
        if (Dimensions == 3)
            return map;
        var (x, y, _, shift) = map;
        var flat = new Affine(
            (x with { Z = 0 }).Normalised() * x.Length,
            (y with { Z = 0 }).Normalised() * y.Length,
            Vec3.Axis(2),
            shift with
            {
                Z = 0,
            }
        );
        return flat.IsInvertible ? flat : Affine.Scaling(x.Length, y.Length, 1) with { Shift = flat.Shift };
    }
}
