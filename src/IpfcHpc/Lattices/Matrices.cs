using MathNet.Numerics.LinearAlgebra.Double;

namespace IpfcHpc.Lattices;

/// <summary>Projections and bases: matrices of at most 6 × 6, kept as rows.</summary>
internal static class Matrices
{
    public static double[][] Identity(int n) => Build(n, n, (i, j) => i == j ? 1 : 0);

    public static double[][] Build(int rows, int columns, Func<int, int, double> entry) =>
        [.. Enumerable.Range(0, rows).Select(i => Enumerable.Range(0, columns).Select(j => entry(i, j)).ToArray())];

    public static double[][] Product(double[][] a, double[][] b) =>
        Build(a.Length, b[0].Length, (i, j) => Enumerable.Range(0, b.Length).Sum(k => a[i][k] * b[k][j]));

    public static double[][] Inverse(double[][] a) => DenseMatrix.OfRowArrays(a).Inverse().ToRowArrays();

    public static double Determinant(double[][] a) => DenseMatrix.OfRowArrays(a).Determinant();

    /// <summary>Whether the shapes are equal and the entries agree to rounding.</summary>
    public static bool Close(double[][] a, double[][] b) =>
        a.Length == b.Length
        && a.Zip(b)
            .All(rows =>
                rows.First.Length == rows.Second.Length
                && rows.First.Zip(rows.Second).All(x => Math.Abs(x.First - x.Second) <= 1e-10 * (1 + Math.Abs(x.First)))
            );
}
