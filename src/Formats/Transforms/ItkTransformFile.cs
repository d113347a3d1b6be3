namespace MedReg.Formats.Transforms;

/// <summary>ITK's text transform file, which ANTs, Slicer and plastimatch read too. Its world is LPS.</summary>
internal static class ItkTransformFile
{
    public static string Write(Affine lps, int dimensions)
    {
        var axes = Enumerable.Range(0, dimensions).ToArray();
        double[] parameters = [.. axes.SelectMany(row => axes.Select(column => lps[row, column])), .. axes.Select(row => lps.Shift[row])];
        return $"""
            #Insight Transform File V1.0
            #Transform 0
            Transform: AffineTransform_double_{dimensions}_{dimensions}
            Parameters: {string.Join(' ', parameters)}
            FixedParameters: {string.Join(' ', new double[dimensions])}

            """;
    }
}
