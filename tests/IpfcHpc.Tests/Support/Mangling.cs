using System.Text;
using CsCheck;

namespace IpfcHpc.Tests.Support;

internal static class Mangling
{
    private static readonly string[] Pieces =
    [
        "",
        "[",
        "]",
        "[[",
        "\"",
        "'",
        ",",
        ";",
        ".",
        "=",
        "\n",
        "\t",
        " ",
        "-",
        "^",
        "(",
        ")",
        "{",
        "#",
        "\\",
        "\0",
        "e999",
        "nan",
        "0",
        "99999999999999999999",
        "−",
        "j",
        "×10⁻",
        "1979-05-27",
    ];

    /// <summary>The text with a few pieces cut out or put in, or a byte changed.</summary>
    public static IEnumerable<byte[]> Of(string text, int count)
    {
        var piece = Gen.Frequency((9, Seeded.OneOf(Pieces).Select(Encoding.UTF8.GetBytes)), (1, Gen.Byte.Array[1]));
        return Gen.Select(Seeded.Between(0, 1), Gen.Int[0, 3], piece)
            .Array[1, 4]
            .Samples(count)
            .Select(edits => edits.Aggregate(Encoding.UTF8.GetBytes(text), (bytes, edit) =>
                {
                    var (place, cut, inserted) = edit;
                    var at = (int)(place * bytes.Length);
                    return [.. bytes[..at], .. inserted, .. bytes.Skip(at + cut)];
                }));
    }
}
