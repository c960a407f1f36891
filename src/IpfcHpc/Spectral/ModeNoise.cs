using System.IO.Hashing;
using System.Numerics;
using System.Runtime.InteropServices;
using IpfcHpc.Lattices;

namespace IpfcHpc.Spectral;

/// <summary>Random numbers that depend on a seed and on h alone, and so never on the ranks or the box.</summary>
internal static class ModeNoise
{
    /// <summary>A complex Gaussian of mean square 1. The value at −h is the conjugate.</summary>
    public static Complex At(long seed, ReadOnlySpan<int> h)
    {
        var sign = Lattice.Leads(h) ? 1 : -1;
        Span<int> leading = stackalloc int[h.Length];
        for (var i = 0; i < h.Length; i++)
            leading[i] = sign * h[i];
        var bits = XxHash3.HashToUInt64(MemoryMarshal.AsBytes(leading), seed);
        var (radial, angular) = (((bits >> 32) + 0.5) / 4294967296.0, (uint)bits / 4294967296.0);
        return Complex.FromPolarCoordinates(Math.Sqrt(-Math.Log(radial)), sign * Math.Tau * angular);
    }
}
