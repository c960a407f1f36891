using System.Numerics;

namespace IpfcHpc.Lattices;

/// <summary>One Fourier coefficient φ̂(h). It stands for its partner φ̂(−h) = conj φ̂(h) too.</summary>
internal readonly record struct Mode(int[] Index, Complex Value);
