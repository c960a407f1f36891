namespace IpfcHpc;

/// <summary>Which code computes the Fourier transforms.</summary>
public enum EngineKind
{
    /// <summary><see cref="Simd"/> wherever it supports the grid, and otherwise <see cref="Fftw"/>.</summary>
    Auto,

    /// <summary>The fused vector engine: 2 to 6 axes, each of an even size up to 256 with factors 2, 3 and 5.</summary>
    Simd,

    /// <summary>FFTW, for any grid.</summary>
    Fftw,
}
