using MedReg.Core.Geometry;

namespace MedReg.Formats.Images;

/// <summary>The axes and the order in which a tool stores the components of vectors or symmetric tensors.</summary>
/// <param name="Tool">One of <see cref="Names"/>.</param>
/// <param name="IsTensor">False for vectors.</param>
internal sealed record ComponentConvention(string Tool, bool IsTensor)
{
    public static readonly string[] Names = ["itk", "fsl", "mrtrix"];

    /// <summary>From the tool that is named for vectors or for tensors; null if none is.</summary>
    public static ComponentConvention? Of(string? vectors, string? tensors) =>
        (vectors, tensors) switch
        {
            (null, null) => null,
            (not null, not null) => throw new BadInputException("an image holds either vectors or tensors"),
            _ when Names.Contains(vectors ?? tensors) => new(vectors ?? tensors!, IsTensor: tensors is not null),
            _ => throw new BadInputException($"the convention of vectors and tensors must be one of {string.Join(", ", Names)}"),
        };

    /// <summary>The world directions of the components' axes: LPS, FSL's voxel axes, or RAS.</summary>
    public Affine AxesOf(Grid grid) =>
        Tool switch
        {
            "itk" => Affine.RasToLps,
            "fsl" => GradientTable.AxesOf(grid),
            _ => Affine.Identity,
        };

    /// <summary>
    /// The row and column of each component of a tensor; null for a vector. ITK follows NIfTI's order in that format.
    /// </summary>
    public (int Row, int Column)[]? EntriesIn(ImageFile file) =>
        !IsTensor ? null
        : Tool == "mrtrix" ? [(0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2)]
        : Tool == "itk" && file.Format.StartsWith("NIfTI", StringComparison.Ordinal)
            ? [(0, 0), (0, 1), (1, 1), (0, 2), (1, 2), (2, 2)]
        : [(0, 0), (0, 1), (0, 2), (1, 1), (1, 2), (2, 2)];

    /// <summary>
    /// The number of volumes that form one vector or tensor. A file may hold several vectors, such as fibre peaks.
    /// </summary>
    public int CountIn(ImageFile file)
    {
        int count =
            IsTensor ? 6
            : file is { VolumeCount: 2, Grid.Dimensions: 2 } ? 2
            : 3;
        return (IsTensor ? file.VolumeCount == count : file.VolumeCount % count == 0)
            ? count
            : throw new BadInputException(
                $"it has {file.VolumeCount} volumes, but a {(IsTensor ? "tensor" : "vector")} has {count} components"
            );
    }
}
