using CsCheck;

namespace MedReg.Tests.Formats;

public class NiftiTests : Sandbox
{
    [Fact]
    public void What_is_written_is_read_back() => Gen.Select(Gen.ULong, Gen.Enum<ScalarType>(), Gen.Int[1, 5], Gen.Bool).ForAll(80, test =>
    {
        var (seed, type, depth, sheared) = test;
        var random = new RandomStream(seed);
        var shape = new Affine(new(seed % 2 == 0 ? 0.7 : -0.7, 0, 0), new(0, 1.5, 0), new(0, sheared ? 1 : 0, 4), default);
        var grid = new Grid(7, 4, depth, (Rotations.Uniform(ref random, 3) * shape) with { Shift = random.InBall(3) * 100 });
        var image = new Image(grid, Voxels.Allocate(type, grid.Count), 0.5, -1024);
        for (int i = 0; i < grid.Count; i++) image.Voxels[i] = 100 * random.Normal();

        var file = ImageReader.Open(In(Save(sheared ? "a.nii" : "a.nii.gz", image)));

        Assert.Empty(file.Warnings);
        Assert.Equal(type, file.Type);
        Assert.Equal(Phantoms.Values(image), Phantoms.Values(file.Volumes.Single()));
        Assert.Equal(0, Phantoms.Error(file.Grid.VoxelToWorld, grid.VoxelToWorld), 1e-4);
    });
}
