using IpfcHpc.Model;
using IpfcHpc.Phases.Patterns;

namespace IpfcHpc.Cli.Pictures;

/// <summary>The two pictures of a phase that is not uniform, from a view that suits it.</summary>
internal static class Portrait
{
    private const int Points = 320;

    public static Picture Morphology(string name, Pattern pattern) =>
        StatePictures.Morphology(pattern.ToPeaks(), ViewOf(pattern, StrongWaves(pattern)), name);

    public static Picture Diffraction(string name, Pattern pattern, FreeEnergy model)
    {
        var strong = StrongWaves(pattern);
        var longest = strong.Max(Length);
        double[] rings = [.. model.SoftWaveNumbers.Where(q => q < 3 * longest)];
        return StatePictures.Diffraction(pattern.ToPeaks(), rings, ViewOf(pattern, strong), $"{name}: diffraction");
    }

    private static View ViewOf(Pattern pattern, double[][] strong)
    {
        // A few cells of a crystal, and enough of a quasicrystal to show that it does not repeat.
        var waves = pattern.Rank > pattern.Span ? 10 : 6;
        var width = Math.Tau * Math.Min(waves / strong.Min(Length), Points / 10.0 / strong.Max(Length));
        return new View(new double[pattern.Dimension], width, Points, pattern.Dimension == 3 ? Normal(strong) : null);
    }

    private static double[][] StrongWaves(Pattern pattern)
    {
        var lattice = LatticeShape.Unbounded(pattern.Generators);
        return [.. pattern.Above(0.2).Select(mode => lattice.WaveVector(mode.Index))];
    }

    private static double Length(double[] k) => Math.Sqrt(View.Dot(k, k));

    /// <summary>Of the plane that holds the most strong waves. Cylinders are then seen along their axis.</summary>
    private static double[] Normal(double[][] waves)
    {
        static double[] Cross(double[] a, double[] b) =>
            [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
        static bool IsFlat(double[] k, double[] normal) =>
            Math.Pow(View.Dot(k, normal), 2) < 1e-6 * View.Dot(k, k) * View.Dot(normal, normal);
        var size = View.Dot(waves[0], waves[0]);
        return waves
            .Take(30)
            .Concat([
                [0, Math.Sqrt(size), 0],
                [Math.Sqrt(size), 0, 0],
            ])
            .Select(k => Cross(waves[0], k))
            .Where(normal => View.Dot(normal, normal) > 1e-6 * size * size)
            .MaxBy(normal => waves.Count(k => IsFlat(k, normal)))!;
    }
}
