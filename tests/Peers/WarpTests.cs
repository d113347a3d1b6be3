using MedReg.Core.Geometry;
using MedReg.Formats.Points;
using MedReg.Pipelines.Inputs;
using MedReg.Tests.Support;

namespace MedReg.Tests.Peers;

/// <summary>Other tools apply our warps, and we apply theirs, on oblique grids of both handednesses.</summary>
public class WarpTests : ChainSandbox
{
    public static TheoryData<int, int> Hands =>
        new()
        {
            { 1, 1 },
            { -1, 1 },
            { 1, -1 },
            { -1, -1 },
        };

    [Theory]
    [MemberData(nameof(Hands))]
    public void A_warp_that_is_read_back_moves_points_as_before(int fixedHand, int movingHand)
    {
        SaveWarpedPair(fixedHand, movingHand);
        var grid = Load("fixed.nii").Grid;
        Vec3[] points = [.. grid.Lattice().Where(point => point.Length < 60)];
        foreach (
            var (format, name) in new[]
            {
                ("itk", "i.nii.gz"),
                ("itk", "i.h5"),
                ("itk", "i.mha"),
                ("fsl", "f.nii"),
                ("mrtrix", "m.nii"),
                ("niftyreg", "n.nii"),
            }
        )
        {
            Assert.Equal("", Medreg("convert", "pose", "bend.nii", "--to", format, "-o", name).Succeeded().Errors);
            var chain = new ResultChain([In(name)], inverse: false, new(Source: In("moving.nii")));
            var back = chain.MappingOf(null);
            Assert.InRange(points.Max(point => (back.Apply(point) - Truth.Apply(point)).Length), 0, 0.01);
            Assert.InRange(points.Max(point => (back.Inverse().Apply(Truth.Apply(point)) - point).Length), 0, 0.01);
            Assert.Empty(chain.Warnings());
        }
    }

    [SkippableTheory]
    [MemberData(nameof(Hands))]
    public void Workbench_and_MRtrix_apply_our_warps_and_we_apply_theirs(int fixedHand, int movingHand)
    {
        SaveWarpedPair(fixedHand, movingHand);
        string workbench = Repository.Tool("wb_command");
        void Run(string program, string words) => Start([program, .. words.Split(' ')]).Succeeded();
        void Agrees(string name) => Assert.InRange(Correlation(Load("ours.nii"), Load(name)), 0.9999, 1.0001);
        Run(Repository.Program, "apply pose bend.nii --image moving.nii -o ours.nii --fill 0");
        foreach (string format in new[] { "itk", "fsl", "mrtrix" })
            Run(Repository.Program, $"convert pose bend.nii --to {format} -o {format}.nii");

        Run(workbench, "-volume-resample moving.nii fixed.nii TRILINEAR by-fsl.nii -warp fsl.nii -fnirt moving.nii");
        Run(
            workbench,
            "-convert-warpfield -from-itk itk.nii -to-world world.nii -to-itk their-itk.nii -to-fnirt their-fsl.nii moving.nii"
        );
        Run(workbench, "-volume-resample moving.nii fixed.nii TRILINEAR by-itk.nii -warp world.nii");
        Run(Repository.Tool("mrtransform"), "moving.nii -warp mrtrix.nii -interp linear -strides fixed.nii by-mrtrix.nii");
        Assert.All(["by-fsl.nii", "by-itk.nii", "by-mrtrix.nii"], Agrees);

        Run(Repository.Tool("warpconvert"), "mrtrix.nii deformation2displacement their-shifts.nii");
        Run(Repository.Tool("warpconvert"), "their-shifts.nii displacement2deformation their-mrtrix.nii");
        Assert.All(
            ["their-itk.nii", "fsl:their-fsl.nii", "world:world.nii", "world:their-shifts.nii", "mrtrix:their-mrtrix.nii"],
            link =>
            {
                Run(Repository.Program, $"apply {link} --image moving.nii -o back.nii --fill 0");
                Agrees("back.nii");
            }
        );
        Medreg("apply", "their-fsl.nii", "--image", "moving.nii", "-o", "x.nii").Refused("does not say whose", "fsl");
    }

    [Theory]
    [InlineData(1007, "NREG_TRANS", 0, true)]
    [InlineData(1007, "NREG_TRANS", 1, false)]
    [InlineData(1007, "NREG_TRANS", 2, true)]
    [InlineData(1007, "Mapping", 0, true)]
    [InlineData(1006, "", 0, false)]
    public void A_header_names_the_convention_of_NiftyReg_and_SPM(int code, string name, int kind, bool holdsPositions)
    {
        var grid = Oblique(new(1, 1, 0), -1);
        SaveVectors(
            "warp.nii",
            grid,
            point => Linear.Apply(point) - (holdsPositions ? default : point),
            new(code, [kind, 0, 0], name)
        );
        File.WriteAllText(In("p.csv"), "1,2,3\n");
        Assert.Equal("", Medreg("apply", "warp.nii", "--points", "p.csv", "-o", "q.csv").Succeeded().Errors);
        Assert.InRange((PointReader.Read(In("q.csv")).Points[0] - Linear.Apply(new(1, 2, 3))).Length, 0, 1e-3);
    }

    [Fact]
    public void Vectors_that_land_nowhere_blank_only_their_own_voxels()
    {
        var grid = Oblique(new(1, 0, 1), 1);
        var toVoxel = grid.VoxelToWorld.Inverse();
        SaveVectors("warp.nii", grid, point =>
            toVoxel.Apply(point).Z < 0.5 ? new(float.MaxValue, float.MaxValue, float.MaxValue) : new(1, 2, 3)
        );
        Save("ones.nii", Phantoms.Draw(new(2, 2, 2, Affine.Scaling(900, 3).Pinned(new(0.5, 0.5, 0.5), default)), _ => 1));
        Medreg("apply", "warp.nii", "--image", "ones.nii", "--fill", "0", "-o", "o.nii").Succeeded();
        Assert.Equal(Phantoms.Values(Phantoms.Draw(grid, i => Math.Min(1, grid.Voxel(i).Z))), Phantoms.Values(Load("o.nii")));
        var back = new ResultChain([In("warp.nii")], inverse: true).MappingOf(null);
        Assert.InRange((back.Apply(default) - new Vec3(1, 2, -3)).Length, 0, 1e-3);
    }

    [Fact]
    public void The_log_Jacobian_is_the_logarithm_of_the_change_of_volume()
    {
        SaveWarpedPair(1, 1);
        Medreg("convert", "pose", "--to", "log-jacobian", "-o", "j.nii").Succeeded();
        Assert.Equal(Math.Log(Linear.Determinant), Load("j.nii")[1000], 1e-5);
    }
}
