using CsCheck;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Numerics;
using MedReg.Tests.Support;

namespace MedReg.Tests.Core;

public class VoxelRowTests
{
    [Fact]
    public void A_row_is_rounded_as_single_values_are() =>
        Gen.Select(
                Gen.Enum<ScalarType>(),
                Gen.OneOf(
                    Gen.Int[-600, 600].Select(i => i / 2.0),
                    Gen.Double[-1e5, 1e5],
                    Gen.Const(double.NaN),
                    Gen.Const(1e300),
                    Gen.Const(-1e300)
                ).Array[0, 21]
            )
            .ForAll(300, test =>
            {
                var (type, values) = test;
                var row = Voxels.Allocate(type, values.Length);
                var singly = Voxels.Allocate(type, values.Length);
                row.Write(0, values);
                for (int i = 0; i < values.Length; i++)
                    singly[i] = values[i];
                Assert.Equal(singly.Bytes(0, values.Length).ToArray(), row.Bytes(0, values.Length).ToArray());
            });

    [Fact]
    public void A_row_of_lookups_gives_the_bits_of_plain_arithmetic() =>
        Gen.Select(Gen.ULong, Gen.Int[1, 4])
            .ForAll(50, test =>
            {
                var random = new RandomStream(test.Item1);
                var grid = new Grid(5, 3, test.Item2, Affine.Identity);
                var volume = new Volume(grid, new byte[grid.Count]);
                var places = new Vec3[200];
                for (int i = 0; i < grid.Count; i++)
                    volume.Values[i] = (byte)random.Below(255);
                for (int i = 0; i < places.Length; i++)
                    places[i] = new(random.Below(28) / 4.0 - 1, random.Between(-1, 3), random.Between(-1, grid.Depth));
                places[0] = new(double.NaN, 0, 0);
                var found = new double[places.Length];

                Image.FromBytes(grid, volume.Values).Voxels.Blend(grid, places, -7, found);

                Assert.Equal(Array.ConvertAll(places, place => grid.Contains(place) ? volume.At(place) : -7), found);
            });
}
