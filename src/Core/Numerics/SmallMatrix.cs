namespace MedReg.Core.Numerics;

/// <summary>Allocation-free algebra on the few-parameter matrices of the optimiser's inner loop, stored by rows.</summary>
internal static class SmallMatrix
{
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double sum = 0;
        for (int i = 0; i < a.Length; i++)
            sum += a[i] * b[i];
        return sum;
    }

    public static void Multiply(ReadOnlySpan<double> matrix, ReadOnlySpan<double> vector, Span<double> product)
    {
        for (int row = 0; row < product.Length; row++)
            product[row] = Dot(matrix.Slice(row * vector.Length, vector.Length), vector);
    }

    /// <summary>Inverts a positive definite matrix in place (Gauss-Jordan, which needs no pivoting for these).</summary>
    public static void InvertPositive(Span<double> matrix, int size)
    {
        for (int pivot = 0; pivot < size; pivot++)
        {
            var pivotRow = matrix.Slice(pivot * size, size);
            double scale = 1 / pivotRow[pivot];
            pivotRow[pivot] = 1;
            for (int column = 0; column < size; column++)
                pivotRow[column] *= scale;
            for (int other = 0; other < size; other++)
            {
                if (other == pivot)
                    continue;
                var row = matrix.Slice(other * size, size);
                double factor = row[pivot];
                row[pivot] = 0;
                for (int column = 0; column < size; column++)
                    row[column] -= factor * pivotRow[column];
            }
        }
    }
}
