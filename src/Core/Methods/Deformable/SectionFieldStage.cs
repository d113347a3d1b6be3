using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Optimisation;
using MedReg.Core.Transforms;

namespace MedReg.Core.Methods.Deformable;

/// <summary>Finds a 2-D field between a section and the volume's cut at the best pose. The plane stays flat.</summary>
/// <param name="section">The fixed image, at z = 0.</param>
/// <param name="volume">The moving image.</param>
/// <param name="options">The user's stiffness and measure.</param>
/// <param name="rigidPlan">Plans the section's rigid registration to a cut. It is run only if the pair proves rigid.</param>
internal sealed class SectionFieldStage(Scan section, Scan volume, FieldOptions options, Func<Scan, RegistrationPlan> rigidPlan)
    : IStage
{
    public int Rounds => 1;

    public bool CanResumeAfter(SearchState state) => false;

    public SearchState Advance(SearchState state, StageContext context)
    {
        var best = state.Population[0];
        var cut = Cut(best.Pose.Affine);
        var flat = new DeformableStage(section, cut, options, () => rigidPlan(cut));
        var next = flat.Advance(state with { Population = [best with { Pose = Pose.Identity }] }, context);
        var pose = SectionModel.Completed(best.Pose.Affine * next.Population[0].Pose.Affine);
        return next with { Population = [best with { Pose = new(pose) }] };
    }

    private Scan Cut(Affine pose)
    {
        var own = section.Grid;
        double margin = Regions.Size * section.Foreground.Body.Radius;
        int left = (int)(margin / own.Spacing.X),
            top = (int)(margin / own.Spacing.Y);
        var grid = new Grid(
            own.Width + 2 * left,
            own.Height + 2 * top,
            1,
            own.VoxelToWorld * Affine.Translation(new(-left, -top, 0))
        );
        // A volume that is finer than the section is smoothed, since the cut would alias it.
        var source = volume.Grid.FinestSpacing < own.FinestSpacing ? Pyramid.Reduce(volume, own.FinestSpacing) : volume;
        var toVoxel = source.Grid.VoxelToWorld.Inverse() * pose * grid.VoxelToWorld;
        var values = new byte[grid.Count];
        var valid = new byte[grid.Count];
        for (int i = 0; i < values.Length; i++)
        {
            var voxel = toVoxel.Apply(grid.Voxel(i));
            values[i] = (byte)(source.Intensity.At(voxel) + 0.5);
            valid[i] = source.HasDataAt(voxel) ? (byte)Volume.Top : (byte)0;
        }
        return new(new(grid, values), new(grid, valid));
    }
}
