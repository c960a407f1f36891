using System.Numerics;
using System.Runtime.CompilerServices;

namespace IpfcHpc.Spectral;

/// <summary>This rank's modes of a real function on the torus. Its <see cref="ModeSpace"/> owns the memory.</summary>
internal sealed unsafe class Field(Modes* start)
{
    public readonly Modes* Start = start;

    public ref Modes this[long at]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref Start[at];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Complex Get(long slot) => new(RealPart(slot)[0], RealPart(slot)[Modes.Count]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(long slot, Complex value) =>
        (RealPart(slot)[0], RealPart(slot)[Modes.Count]) = (value.Real, value.Imaginary);

    public void Add(long slot, Complex value) => Set(slot, Get(slot) + value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double* RealPart(long slot) => (double*)(Start + (slot >> 3)) + (slot & 7);
}

/// <summary>A real number for each of this rank's modes: an operator that is diagonal in h.</summary>
internal sealed unsafe class Diagonal(Lanes* start)
{
    public readonly Lanes* Start = start;

    public ref Lanes this[long at]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref Start[at];
    }

    public ref double Of(long slot) => ref ((double*)Start)[slot];
}
