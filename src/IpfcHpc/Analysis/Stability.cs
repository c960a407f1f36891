using IpfcHpc.Model;
using IpfcHpc.Platform;
using IpfcHpc.Spectral;
using IpfcHpc.Stationary;

namespace IpfcHpc.Analysis;

/// <summary>The lowest eigenvalues of the Hessian at a state, rising, and what they mean.</summary>
internal sealed record Stability(double[] Eigenvalues, bool Converged, double Residual)
{
    /// <summary>Eigenvalues this close are the same, and this small are zero: a grid breaks symmetries slightly.</summary>
    private const double Resolution = 1e-5;
    private const double StationaryResidual = 1e-6;

    public int UnstableDirections => Eigenvalues.Count(value => value < -Resolution);

    public string Verdict
    {
        get
        {
            var neutral = Eigenvalues.Count(value => Math.Abs(value) <= Resolution);
            if (Residual > StationaryResidual)
                return $"not stationary: the residual is {Units.Rounded(Residual)}. Find the nearest stationary state with 'ipfc relax --target stationary' first";
            if (UnstableDirections > 0)
                return $"a saddle, with {(UnstableDirections == Eigenvalues.Length ? "at least " : "")}{Units.Count(UnstableDirections, "unstable direction")}";
            if (!Converged || neutral == Eigenvalues.Length)
                return "undecided: no unstable direction was found. Ask for more eigenvalues";
            return neutral == 0
                ? "a local minimum"
                : $"a local minimum, with {Units.Count(neutral, "zero mode")} (translations and phasons)";
        }
    }

    public static Stability Of(GradientFlow flow, Field phi, double residual, int count)
    {
        var (values, converged) = LowestEigenvalues.Of(flow, phi, count);
        return new Stability(values, converged, residual);
    }

    /// <summary>Each distinct eigenvalue, and how often it occurs among those found.</summary>
    public IEnumerable<(double Value, int Multiplicity)> Levels()
    {
        for (var first = 0; first < Eigenvalues.Length;)
        {
            double[] level = [.. Eigenvalues[first..].Where(value => value - Eigenvalues[first] <= Resolution)];
            yield return (Math.Abs(level.Average()) <= Resolution ? 0 : level.Average(), level.Length);
            first += level.Length;
        }
    }
}
