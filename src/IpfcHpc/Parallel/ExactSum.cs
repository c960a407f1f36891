using System.Runtime.CompilerServices;

namespace IpfcHpc.Parallel;

/// <summary>
/// A sum of doubles without rounding, as a fixed-point number in base 2³² that spans their whole range.
/// Being exact, it does not depend on the order of the terms, and so not on the ranks or threads.
/// </summary>
internal sealed class ExactSum
{
    /// <summary>Doubles that carry one sum through a reduction: its digits, then its non-finite part.</summary>
    public const int Length = Digits + 1;

    private const int Digits = 67;
    private const int LowestExponent = -1074;
    private readonly long[] _digits = new long[Digits];
    private double _notFinite;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(double term)
    {
        if (!double.IsFinite(term))
        {
            _notFinite += term;
            return;
        }

        var bits = BitConverter.DoubleToUInt64Bits(term);
        var exponent = (int)(bits >> 52) & 0x7FF;
        var mantissa = (bits & ((1UL << 52) - 1)) | (exponent > 0 ? 1UL << 52 : 0);
        var (digit, shift) = Math.DivRem(Math.Max(exponent - 1, 0), 32);
        var sign = term < 0 ? -1L : 1L;
        var upper = mantissa >> (32 - shift);
        _digits[digit] += sign * (uint)(mantissa << shift);
        _digits[digit + 1] += sign * (uint)upper;
        _digits[digit + 2] += sign * (long)(upper >> 32);
    }

    /// <summary>Moves the sum into numbers that two million ranks can add without rounding, and starts anew.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void MoveTo(Span<double> message)
    {
        Carry(_digits);
        for (var i = 0; i < Digits; i++)
            message[i] = _digits[i];
        message[Digits] = _notFinite;
        Array.Clear(_digits);
        _notFinite = 0;
    }

    /// <summary>The value of a message, or of a sum of messages.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Value(ReadOnlySpan<double> message)
    {
        if (message[Digits] != 0)
            return message[Digits];
        Span<long> digits = stackalloc long[Digits];
        for (var i = 0; i < Digits; i++)
            digits[i] = (long)message[i];
        Carry(digits);
        var sign = digits[^1] < 0 ? -1 : 1;
        if (sign < 0)
        {
            foreach (ref var digit in digits)
                digit = -digit;
            Carry(digits);
        }

        var top = Digits - 1;
        while (top > 2 && digits[top] == 0)
            top--;
        var leading = digits[top] + Math.ScaleB(digits[top - 1] + Math.ScaleB(digits[top - 2], -32), -32);
        return sign * Math.ScaleB(leading, 32 * top + LowestExponent);
    }

    /// <summary>Brings every digit but the highest into 0 … 2³² − 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Carry(Span<long> digits)
    {
        for (var i = 0; i < Digits - 1; i++)
        {
            digits[i + 1] += digits[i] >> 32;
            digits[i] &= uint.MaxValue;
        }
    }
}
