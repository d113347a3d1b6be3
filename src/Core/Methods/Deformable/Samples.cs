namespace MedReg.Core.Methods.Deformable;

/// <summary>The sample from which any statistic of a pair or a field is estimated.</summary>
internal static class Samples
{
    public const int Count = 30_000;

    /// <summary>The step through a volume. It is odd, so it visits both the even and the odd voxels of the rows.</summary>
    public static int StepFor(int voxels) => (voxels / Count) | 1;
}
