using MedReg.Core.Geometry;
using MedReg.Core.Imaging;

namespace MedReg.Core.Kernels;

/// <summary>
/// The inner loops of the deformable stage. Each fills one band, allocates nothing, and works on every cell alone, so its
/// bits depend neither on the vector width nor on the threads. Fields have three channels, in cells along the lattice's axes.
/// </summary>
internal interface IFieldKernel
{
    /// <summary>Added to each variance, in squared grey levels: what rounding alone would cause is no structure.</summary>
    const float LeastVariance = 1;

    /// <summary>Voxel values have this taken off, so that their squares lose fewer digits.</summary>
    const float MidLevel = Volume.Top / 2;

    /// <summary>The most taps on either side of a filter's centre.</summary>
    const int LongestReach = Lattice.Lanes;

    /// <summary>How many floats of scratch a thread needs.</summary>
    static int ScratchFor(Lattice lattice) => (lattice.Width + 2 * Lattice.Lanes) * (lattice.BandRows + 2 * LongestReach + 10);

    /// <summary>Fills the voxels with the source's value at their displaced places; NaN where it has none.</summary>
    void Warp(Lattice lattice, Band band, FloatBuffer[] field, WarpSource source, FloatBuffer voxels, FloatBuffer scratch);

    /// <summary>
    /// Fills each cell's <see cref="Moment"/>s from one or two fixed features; zero if any of its voxels is NaN.
    /// </summary>
    void SumMoments(Lattice lattice, Band band, FloatBuffer[] features, FloatBuffer warped, FloatBuffer[] moments);

    /// <summary>A separable filter whose taps run from the centre outwards. Edge cells continue.</summary>
    void Smooth(Lattice lattice, Band band, FloatBuffer input, float[] taps, FloatBuffer output, FloatBuffer scratch);

    /// <summary>Turns each window's <see cref="Moment"/>s into its <see cref="Residual"/>, in place.</summary>
    void Regress(Lattice lattice, Band band, int features, FloatBuffer[] windows);

    /// <summary>
    /// Fills the measure's gradient by each cell's displacement (three channels), and its curvature (a fourth).
    /// </summary>
    void SumForces(
        Lattice lattice,
        Band band,
        FloatBuffer[] features,
        FloatBuffer warped,
        FloatBuffer[] residuals,
        FloatBuffer[] forces
    );

    /// <summary>Turns forces into a damped Gauss-Newton step, and adds it to what is left of the last one.</summary>
    void Accelerate(Lattice lattice, Band band, FloatBuffer[] forces, FloatBuffer[] velocity);

    /// <summary>The field after a step that comes before it, and times <paramref name="kept"/> unless that is null.</summary>
    void Compose(
        Lattice lattice,
        Band band,
        FloatBuffer[] field,
        FloatBuffer[] velocity,
        FloatBuffer? kept,
        FloatBuffer[] composed,
        FloatBuffer scratch
    );
}

/// <param name="Volume">What is looked up.</param>
/// <param name="VoxelToCell">From the lattice's voxels to the volume's cells.</param>
internal sealed record WarpSource(CellVolume Volume, Affine VoxelToCell);

/// <summary>The channels of sums over voxels. F and G are the fixed features, and M is the warped moving image.</summary>
internal static class Moment
{
    public const int Voxels = 0;
    public const int F = 1;
    public const int M = 2;
    public const int FF = 3;
    public const int MM = 4;
    public const int FM = 5;
    public const int G = 6;
    public const int GG = 7;
    public const int GF = 8;
    public const int GM = 9;

    public static int CountFor(int features) => features == 1 ? FM + 1 : GM + 1;
}

/// <summary>The channels of the measure's derivative by a warped voxel, which is ByF f + ByG g + ByM m + Constant.</summary>
internal static class Residual
{
    public const int ByF = 0;
    public const int ByM = 1;
    public const int Constant = 2;

    /// <summary>The second derivative, negated.</summary>
    public const int Curvature = 3;
    public const int ByG = 4;

    public static int CountFor(int features) => features == 1 ? Curvature + 1 : ByG + 1;
}
