namespace MedReg.Pipelines.Running;

/// <summary>Turns amounts of work that any threads finish into a rising fraction, in steps of a thousandth.</summary>
internal sealed class VoxelProgress(double total, Action<double> report)
{
    private const int Steps = 1000;

    private readonly Lock gate = new();
    private long done;

    public void Advance(long voxels)
    {
        lock (gate)
        {
            long before = (long)(Steps * (done / total));
            done += voxels;
            if ((long)(Steps * (done / total)) > before)
                report(Math.Min(1, done / total));
        }
    }
}
