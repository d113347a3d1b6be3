using MedReg.Core.Evaluation;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Kernels;
using MedReg.Core.Search;

namespace MedReg.Core.Projection;

/// <summary>
/// An angiogram and a volume of vessels (Chung et al., section 3.2). The fixed world is the C-arm's, the picture's grid is
/// in pixels, and its vessels are bright.
/// </summary>
internal sealed record ProjectionProblem(
    Scan Picture,
    Scan Volume,
    Affine Rays,
    string Metric,
    LevelPlan[] Levels,
    PoseLimits Limits,
    long Seed
) : Problem(Levels, Limits, Seed)
{
    public override PoseSpace NewSpace()
    {
        var body = Volume.Foreground.Body;
        var back = Limits.Initial.Affine.Inverse();
        return new(new(Array.ConvertAll(body.Points, back.Apply), body.Size, body.LeastRadius), body, 3, Limits);
    }

    public override ILandscape Prepare(IKernel kernel) => new Landscape(this, kernel);

    /// <summary>The size in the world of one of the picture's pixels, at the volume's depth.</summary>
    public double Footprint() =>
        Rays.X.Length * (Limits.Initial.Affine * Rays).Inverse().Apply(Volume.Foreground.Body.Extent.Centre).Z;

    private sealed class Landscape(ProjectionProblem problem, IKernel kernel) : ILandscape
    {
        private readonly Lazy<(Volume Picture, CellVolume Cells)>[] levels =
        [
            .. problem.Levels.Select(plan => new Lazy<(Volume, CellVolume)>(() =>
                (
                    Stretched(Pyramid.Reduce(problem.Picture, plan.Spacing / problem.Footprint())),
                    new(Stretched(Pyramid.Reduce(problem.Volume, plan.Spacing)))
                )
            )),
        ];

        public LevelPlan[] Levels => problem.Levels;

        public PoseSpace Space { get; } = problem.NewSpace();

        public IObjective NewObjective(int level, int thread)
        {
            var (picture, cells) = levels[level].Value;
            return new ProjectionObjective(
                picture,
                new(cells, Space.Moving, problem.Rays, picture.Grid, kernel),
                Levels[level],
                problem.Metric,
                problem.Limits.Initial
            );
        }

        /// <summary>Smoothing dims thin vessels.</summary>
        private static Volume Stretched(Scan level) =>
            Imaging.Volume.Stretching(level.Grid, Array.ConvertAll(level.Intensity.Values, value => (float)value));
    }
}
