using MedReg.Core.Geometry;
using MedReg.Core.Methods.Retina;

namespace MedReg.Tests.Core;

public class FieldOfViewTests
{
    [Fact]
    public void The_painted_rim_of_a_round_field_has_no_steps()
    {
        var grid = new Grid(1600, 1600, 1, Affine.Identity);
        var bytes = new byte[grid.Count];
        for (int i = 0; i < bytes.Length; i++)
            bytes[i] = (byte)((grid.Voxel(i) - grid.Centre).Length < 700 ? 120 : 0);
        var field = new FieldOfView(new(new(grid, bytes), valid: null));
        double RimAt(int tenths)
        {
            var ray = new Vec3(Math.Cos(tenths * Math.PI / 1800), Math.Sin(tenths * Math.PI / 1800), 0);
            double radius = 640;
            while (field.DepthAt(grid.Centre + ray * radius) > 0 && field.CoverAt(grid.Centre + ray * radius) > 0.5)
                radius += 0.1;
            return radius;
        }

        double[] rim = [.. Enumerable.Range(0, 900).Select(RimAt)];

        // A cell is 8 pixels wide, and these rays are 1.2 pixels apart.
        Assert.InRange(rim.Zip(rim.Skip(3), (a, b) => Math.Abs(a - b)).Max(), 0, 0.8);
        Assert.InRange(rim.Min(), 660, 700);
    }
}
