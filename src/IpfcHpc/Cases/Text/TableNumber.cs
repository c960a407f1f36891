using System.Globalization;
using System.Numerics;
using System.Text.RegularExpressions;

namespace IpfcHpc.Cases.Text;

/// <summary>A cell of a table, as NumPy, MATLAB, Fortran, a spreadsheet or a word processor writes a number.</summary>
internal static partial class TableNumber
{
    /// <summary>Rewrites the forms that have spaces or commas inside: 1.5 × 10⁻³, 0.3 + 0.1i and (0.3, 0.1).</summary>
    public static string JoinUp(string line)
    {
        if (line.AsSpan().ContainsAny("×·*^x"))
            line = PowerOfTen()
                .Replace(line, match => "e" + string.Concat(match.Groups[1].Value.Select(FromSuperscript)));
        if (line.AsSpan().ContainsAny('i', 'j'))
            line = SpacedImaginaryPart().Replace(line, "$1$2");
        return line.Contains('(', StringComparison.Ordinal) ? FortranComplex().Replace(line, "$1+$2j") : line;
    }

    public static bool TryReal(ReadOnlySpan<char> cell, out double value) =>
        double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out value)
        || double.TryParse(
            FortranExponent().Replace(cell.ToString(), "e"),
            NumberStyles.Float,
            CultureInfo.InvariantCulture,
            out value
        );

    /// <summary>a+bj or a+bi, perhaps in brackets.</summary>
    public static bool TryComplex(ReadOnlySpan<char> cell, out Complex value)
    {
        value = default;
        var match = ComplexNumber().Match(cell.Trim("()").ToString().Replace("+-", "-", StringComparison.Ordinal));
        var re = 0.0;
        if (
            !match.Success
            || (match.Groups[1].Success && !TryReal(match.Groups[1].ValueSpan, out re))
            || !TryReal(match.Groups[2].ValueSpan, out var im)
        )
            return false;
        value = new Complex(re, im);
        return true;
    }

    private static char FromSuperscript(char c) =>
        "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺".IndexOf(c, StringComparison.Ordinal) is >= 0 and var at ? "0123456789-+"[at] : c;

    [GeneratedRegex(@"(?<=[0-9]) ?[×·*x] ?10(?:\^([-+]?[0-9]+)|(?<1>[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+))")]
    private static partial Regex PowerOfTen();

    [GeneratedRegex(@"(?<=[0-9.]) ([-+]) ([0-9.][-+0-9.eE]*[ij])")]
    private static partial Regex SpacedImaginaryPart();

    [GeneratedRegex(@"\( *([-+0-9.eEdD]+) *, *\+?([-+0-9.eEdD]+) *\)")]
    private static partial Regex FortranComplex();

    /// <summary>1.0D-03, and 1.0-100, where three digits leave no room for the letter.</summary>
    [GeneratedRegex(@"(?<=[0-9.])[dD](?=[-+]?[0-9]+$)|(?<=\.[0-9]+)(?=[-+][0-9]{3}$)")]
    private static partial Regex FortranExponent();

    [GeneratedRegex(@"^(?:([-+]?[0-9.]+(?:[eEdD][-+]?[0-9]+)?)(?=[-+]))?([-+]?[0-9.]+(?:[eEdD][-+]?[0-9]+)?)[ij]$")]
    private static partial Regex ComplexNumber();
}
