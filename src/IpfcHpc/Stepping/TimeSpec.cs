namespace IpfcHpc.Stepping;

/// <summary>The <c>[time]</c> table of a case.</summary>
internal sealed record TimeSpec
{
    public string Scheme { get; init; } = "sav-cn";

    public required double End { get; init; }

    /// <summary>Null only where <see cref="Tolerance"/> chooses the steps.</summary>
    public int? Steps { get; init; }

    /// <summary>Used by <c>etdrk4</c> alone, where it takes precedence over <see cref="Steps"/>.</summary>
    public double? Tolerance { get; init; }

    public bool ChebyshevNodes { get; init; }

    public double C1 { get; init; } = 1e16;

    /// <summary>Steps in each SDC window; null for one window.</summary>
    public int? Window { get; init; }

    public int Sweeps { get; init; } = 1;
}
