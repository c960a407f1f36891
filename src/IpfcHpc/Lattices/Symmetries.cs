namespace IpfcHpc.Lattices;

/// <summary>The projections that a case may ask for by name.</summary>
internal static class Symmetries
{
    public static IReadOnlyList<string> Names { get; } = ["dodecagonal", "decagonal", "octagonal", "icosahedral"];

    /// <summary>P, as d rows of n numbers.</summary>
    public static double[][] Projection(string name) =>
        name switch
        {
            "dodecagonal" => Star(12),
            "decagonal" => Star(10),
            "octagonal" => Star(8),
            "icosahedral" => Icosahedral(2 * double.CosPi(0.2)),
            _ => throw new ArgumentOutOfRangeException(nameof(name), name, "Not a named symmetry."),
        };

    /// <summary>Four neighbouring arms of a regular star.</summary>
    private static double[][] Star(int arms) =>
        [
            [.. Enumerable.Range(0, 4).Select(j => double.CosPi(2.0 * j / arms))],
            [.. Enumerable.Range(0, 4).Select(j => double.SinPi(2.0 * j / arms))],
        ];

    private static double[][] Icosahedral(double g) =>
        [
            [1, 0.5, 0.5, 0, (g - 1) / 2, (g - 1) / 2],
            [0, g / 2, g / 2, 1, 0.5, 0.5],
            [0, (g - 1) / 2, (1 - g) / 2, 0, g / 2, -g / 2],
        ];
}
