namespace MedReg.Core.Imaging;

/// <summary>How values are stored: value = Slope * stored + Intercept.</summary>
internal readonly record struct StoredType(ScalarType Type, double Slope = 1, double Intercept = 0)
{
    public string Name => Type.ToString().ToLowerInvariant();

    public static StoredType Of(Image image) => new(image.Voxels.Type, image.Slope, image.Intercept);

    /// <summary>Whether a value can be stored: exactly in unscaled integers, otherwise to the type's precision.</summary>
    public bool CanRepresent(double value)
    {
        var one = Voxels.Allocate(Type, 1);
        double stored = (value - Intercept) / Slope;
        one[0] = stored;
        if (Type >= ScalarType.Float32)
            return double.IsFinite(one[0]) == double.IsFinite(value);
        return Math.Abs(one[0] - stored) <= (Slope == 1 ? 0 : 0.5);
    }

    /// <summary>Rounds the values to this type. <paramref name="clipped"/> counts those that lay outside its range.</summary>
    public Image Convert(Image image, out long clipped)
    {
        clipped = 0;
        if (Of(image) == this)
            return image;
        var voxels = Voxels.Allocate(Type, image.Grid.Count);
        double[] wanted = new double[image.Grid.Width],
            kept = new double[image.Grid.Width];
        for (int start = 0; start < voxels.Count; start += wanted.Length)
        {
            image.Voxels.Read(start, wanted);
            clipped += Write(wanted, Of(image), voxels, start, kept);
        }
        return new(image.Grid, voxels, Slope, Intercept);
    }

    /// <summary>Stores numbers of another type, and returns how many were clipped. Both spans are overwritten.</summary>
    public int Write(Span<double> numbers, StoredType from, Voxels into, int start, Span<double> scratch)
    {
        double gain = 1 / Slope;
        foreach (ref double number in numbers)
            number = (number * from.Slope + from.Intercept - Intercept) * gain;
        into.Write(start, numbers);
        if (Type >= ScalarType.Float32)
            return 0;
        into.Read(start, scratch);
        int clipped = 0;
        for (int x = 0; x < numbers.Length; x++)
            clipped += Math.Abs(scratch[x] - numbers[x]) <= 0.5 ? 0 : 1;
        return clipped;
    }
}
