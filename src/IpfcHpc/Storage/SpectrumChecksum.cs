using System.IO.Hashing;
using System.Numerics;
using System.Runtime.InteropServices;

namespace IpfcHpc.Storage;

/// <summary>
/// The sum, modulo 2⁶⁴, of the XXH3-64 hashes of a spectrum's lines along its last axis, each seeded with its
/// number. Sums of parts add up, so it does not depend on which rank holds which lines.
/// </summary>
internal static class SpectrumChecksum
{
    public const string Attribute = "checksum";

    public static ulong Of(ReadOnlySpan<Complex> lines, int lineLength, long firstLine)
    {
        var sum = 0UL;
        for (var start = 0; start < lines.Length; start += lineLength)
            sum += XxHash3.HashToUInt64(MemoryMarshal.AsBytes(lines.Slice(start, lineLength)), firstLine++);
        return sum;
    }
}
