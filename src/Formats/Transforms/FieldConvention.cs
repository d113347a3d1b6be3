using MedReg.Formats.Images;
using MedReg.Formats.Stored;

namespace MedReg.Formats.Transforms;

/// <summary>
/// What the vectors of another tool's warp mean. Each warp lies on the fixed grid, and points to the moving image.
/// </summary>
/// <param name="Name">The name that users give.</param>
/// <param name="Tool">The tool in whose world the vectors lie.</param>
/// <param name="HoldsPositions">False for displacements.</param>
/// <param name="Intent">The NIfTI intent that is written. Without a vector intent, components lie along the fourth axis.</param>
internal sealed record FieldConvention(string Name, string Tool, bool HoldsPositions, Intent? Intent = null)
{
    /// <summary>NIfTI's intent codes, and FSL's.</summary>
    private const int DisplacementCode = 1006,
        VectorCode = 1007,
        FnirtCode = 2006;

    /// <summary>NiftyReg's intent name. Its first parameter is the kind of field.</summary>
    private const string NiftyRegName = "NREG_TRANS";

    public static readonly FieldConvention Itk = new("itk", Tools.Itk, HoldsPositions: false, IntentOf(VectorCode)),
        Fsl = new("fsl", Tools.Fsl, HoldsPositions: false, IntentOf(FnirtCode)),
        Mrtrix = new("mrtrix", Tools.Mrtrix, HoldsPositions: true),
        NiftyReg = new("niftyreg", Tools.NiftyReg, HoldsPositions: true, IntentOf(VectorCode, NiftyRegName));

    private static readonly FieldConvention Spm = new("spm", Tools.NiftyReg, HoldsPositions: true),
        World = new("world", Tools.Mrtrix, HoldsPositions: false);

    public static readonly FieldConvention[] Written = [Itk, Fsl, Mrtrix, NiftyReg];

    public static readonly FieldConvention[] All =
    [
        .. Written,
        Fsl with
        {
            Name = "fsl-absolute",
            HoldsPositions = true,
        },
        Spm,
        World,
    ];

    /// <summary>Whether the nodes are the control points of a cubic B-spline.</summary>
    public bool IsSpline { get; private init; }

    /// <summary>The header description of a written warp that has no intent.</summary>
    public string Mark => $"medreg: {Name} warp";

    public bool HasComponentAxis => Intent?.Code == VectorCode;

    /// <summary>The convention that a header states; null if it states none.</summary>
    public static FieldConvention? StatedBy(ImageTraits traits) =>
        traits switch
        {
            { Intent: { Name: NiftyRegName, Parameters: [var kind, ..] } } => kind switch
            {
                0 or 6 => NiftyReg,
                1 => NiftyReg with { HoldsPositions = false },
                2 => NiftyReg with { IsSpline = true },
                _ => throw new BadInputException("it is a velocity field of NiftyReg's; 'reg_transform -def' makes a warp of it"),
            },
            { Intent.Code: FnirtCode } => Fsl,
            { Intent.Code: > FnirtCode and < FnirtCode + 20 } => throw new BadInputException(
                "it holds FSL's coefficients; 'fnirtfileutils --withaff' makes a warp of FNIRT's"
            ),
            { Intent.Name: "Mapping" } or { Description: "Deformation" or "Inverse Deformation", HasComponents: true } => Spm,
            { Intent.Code: DisplacementCode } => World,
            { Kind: ValueKind.Vectors, HasComponents: true } => Itk,
            _ => traits.Description == Mrtrix.Mark ? Mrtrix : null,
        };

    private static Intent IntentOf(int code, string name = "") => new(code, [0, 0, 0], name);
}
