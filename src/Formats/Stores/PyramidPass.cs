using MedReg.Core.Boxes;
using MedReg.Core.Imaging;
using MedReg.Core.Numerics;

namespace MedReg.Formats.Stores;

/// <summary>One pass over a level of a pyramid, which reads each box once and stores the next level.</summary>
/// <param name="Pool">Threads; null within a loop's body.</param>
/// <param name="Cancellation">Checked between boxes.</param>
internal sealed record PyramidPass(ComputePool? Pool, CancellationToken Cancellation)
{
    public bool IsLabels { get; init; }

    /// <summary>Where the next level is kept; null for the system's temporary folder.</summary>
    public string? Folder { get; init; }

    /// <summary>
    /// Returns the next level of each channel. <paramref name="visit"/> gets each box's channels, on any thread.
    /// </summary>
    public BoxSource[] Run(BoxSource[] channels, Action<VoxelBox, Image[]>? visit = null)
    {
        var halved = Array.ConvertAll(channels, channel => new HalvedSource(channel, IsLabels));
        var next = Array.ConvertAll(halved, level => new ScratchVolume(level.Grid, level.Stored, Folder));
        var pieces = channels[0].Whole.Pieces(channels[0].WorkSize);
        void Take(int i)
        {
            var images = Array.ConvertAll(channels, channel => channel.Read(pieces[i]));
            visit?.Invoke(pieces[i], images);
            for (int c = 0; c < images.Length; c++)
            {
                var (voxels, box) = halved[c].Halve(images[c].Voxels, pieces[i]);
                next[c].Write(voxels, box);
            }
        }
        MemoryBudget.For(Pool, pieces.Length, BoxSource.WorkBytes, Take, Cancellation);
        return Array.ConvertAll(next, BoxSource (level) => level.Source);
    }
}
