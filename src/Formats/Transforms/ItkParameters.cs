using MedReg.Core.Geometry;
using MedReg.Formats.Text;

namespace MedReg.Formats.Transforms;

/// <summary>The linear transforms of ITK and elastix as lists of parameters: y = A (x - c) + c + t.</summary>
internal static class ItkParameters
{
    /// <summary>The matrix by rows, then the shift, about the origin.</summary>
    public static double[] OfAffine(Affine map, int dimensions)
    {
        var axes = Enumerable.Range(0, dimensions).ToArray();
        return [.. axes.SelectMany(row => axes.Select(column => map[row, column])), .. axes.Select(row => map.Shift[row])];
    }

    /// <param name="kind">The class name, such as Euler3DTransform.</param>
    /// <param name="p">Its parameters, whose count tells 2-D from 3-D.</param>
    /// <param name="centre">The centre of rotation, if any.</param>
    /// <param name="zyx">Whether Euler angles compose as Rz Ry Rx rather than Rz Rx Ry.</param>
    /// <param name="dimensions">Of the images.</param>
    public static Affine ToAffine(string kind, double[] p, double[] centre, bool zyx, int dimensions)
    {
        static Affine Turn(int axis, double angle) => Rotations.About(Vec3.Axis(axis), angle);
        Affine Versor()
        {
            var vector = new Vec3(p[0], p[1], p[2]);
            return Rotations.FromQuaternion(Math.Sqrt(Math.Max(0, 1 - vector.Dot(vector))), vector);
        }
        string family = kind.Split('_')[0].Replace("Transform", "").Replace("2D", "").Replace("3D", "");
        var (linear, shiftAt) = (family, dimensions, p.Length) switch
        {
            ("Affine" or "MatrixOffsetBase" or "Rigid", 3, 12) => (
                Affine.FromRows([.. p[..3], 0, .. p[3..6], 0, .. p[6..9], 0]),
                9
            ),
            ("Affine" or "MatrixOffsetBase", 2, 6) => (
                Affine.FromMatrix([
                    [p[0], p[1], 0],
                    [p[2], p[3], 0],
                    [],
                ]),
                4
            ),
            ("Euler", 3, 6) => (Turn(2, p[2]) * (zyx ? Turn(1, p[1]) * Turn(0, p[0]) : Turn(0, p[0]) * Turn(1, p[1])), 3),
            ("Euler" or "Rigid", 2, 3) => (Turn(2, p[0]), 1),
            ("VersorRigid", 3, 6) => (Versor(), 3),
            ("Similarity", 3, 7) => (Versor() * Affine.Scaling(p[6], p[6], p[6]), 3),
            ("Similarity", 2, 4) => (Turn(2, p[1]) * Affine.Scaling(p[0], p[0], 1), 2),
            ("Translation", _, _) when p.Length == dimensions => (Affine.Identity, 0),
            _ => throw new BadInputException(
                $"'{TextFile.Excerpt(kind)}' with {p.Length} parameters is not a linear {dimensions}-D transform that "
                    + "medreg knows"
            ),
        };
        Vec3 At(double[] values, int start) =>
            values.Length < start + dimensions
                ? default
                : new(values[start], values[start + 1], dimensions == 2 ? 0 : values[start + 2]);
        return linear.Pinned(At(centre, 0), At(centre, 0) + At(p, shiftAt));
    }
}
