using System.Numerics;
using System.Text;
using IpfcHpc.Cases.Text;
using IpfcHpc.Lattices;
using IpfcHpc.Platform;

namespace IpfcHpc.Cases;

/// <summary>
/// The text table of <c>modes_file</c>: rows of h₁ … hₙ, Re, Im. Words before the first row are titles; after
/// it, anything that is not a row is an error, so that no mode is lost unseen.
/// </summary>
internal sealed class ModeTable
{
    public const long MostBytes = 1_000_000_000;
    public const int LongestLine = 10_000;

    private readonly int _axes;
    private readonly ModeList _modes;

    /// <summary>The columns of h₁ … hₙ, Re and Im, where a header names them.</summary>
    private int[]? _columns;
    private string? _header;
    private (int Comma, int Point) _firstDecimal;

    private ModeTable(ModeList modes, int axes) => (_modes, _axes) = (modes, axes);

    /// <summary>Adds the rows of a file to a list.</summary>
    public static void Read(string path, int axes, ModeList modes) =>
        Parse(TextFile.Read(path, MostBytes), path, axes, modes);

    public static void Parse(string text, string source, int axes, ModeList modes)
    {
        var (table, rows, number) = (new ModeTable(modes, axes), 0, 0);
        foreach (var line in text.AsSpan().EnumerateLines())
        {
            try
            {
                number++;
                if (line.Length > LongestLine)
                    throw new FormatException(
                        $"the line is longer than the limit of {LongestLine} characters. Write one mode on each line."
                    );
                rows += table.ReadLine(TableRow.Cells(line.ToString()), number, started: rows > 0) ? 1 : 0;
            }
            catch (FormatException e)
            {
                throw new BadInputException($"{source}:{number}: {e.Message}", e);
            }
        }

        if (rows == 0)
            throw new BadInputException(
                $"{source}: the table has no rows. Write {axes} indices, Re and Im on each line."
            );
    }

    public static string Format(IEnumerable<Mode> modes, int axes, string title)
    {
        var text = new StringBuilder(
            $"# {title.ReplaceLineEndings(" ")}\n# {string.Concat(Enumerable.Range(1, axes).Select(axis => $"h{axis} "))}re im\n"
        );
        foreach (var (h, value) in modes)
            text.Append(Units.List(h, " "))
                .Append(' ')
                .Append(Units.Exact(value.Real))
                .Append(' ')
                .Append(Units.Exact(value.Imaginary))
                .Append('\n');
        return text.ToString();
    }

    private static bool IsNumber(string cell) =>
        TableNumber.TryReal(cell.Replace(',', '.'), out _) || TableNumber.TryComplex(cell, out _);

    /// <summary>Mostly words. A line that opens with a mode's indices is a row, however badly it goes on.</summary>
    private bool IsTitle(List<string> cells)
    {
        var words = string.Join(' ', cells).Split([' ', ',', '\t'], StringSplitOptions.RemoveEmptyEntries);
        if (words.Take(_axes).All(IsNumber) && words.Count(IsNumber) > _axes)
            return false;
        return cells.Count == 1 || 2 * cells.Count(IsNumber) <= cells.Count(cell => cell.Length > 0);
    }

    private bool ReadLine(List<string> cells, int line, bool started)
    {
        if (cells.TrueForAll(cell => cell.AsSpan().Trim("-=:_").IsEmpty))
            return false;
        if (!started && IsTitle(cells))
        {
            (_header, _columns) = (string.Join(' ', cells), NamedColumns(cells) ?? _columns);
            return false;
        }

        if (started && !IsNumber(cells[^1]) && string.Join(' ', cells) == _header)
            return false;
        if (
            !started
            && _header is null
            && cells.Count == _axes + 2
            && cells.Index().All(cell => cell.Item == $"{cell.Index}")
        )
            throw new FormatException(
                "this could be a mode or a header that numbers the columns. Delete the header, or put one in words above the mode."
            );

        var row = _columns is null ? cells : [.. _columns.Select(column => cells.ElementAtOrDefault(column) ?? "")];
        var values = row.SkipWhile(cell => cell.Length == 0 && row.Count > _axes + 2)
            .Select(cell => Number(cell, line))
            .ToList();
        var lastIsComplex = row[^1].AsSpan().TrimEnd(')') is [.., 'i' or 'j'];
        if (values.Count != _axes + 2 && !(values.Count == _axes + 1 && lastIsComplex))
            throw new FormatException(
                $"the row has {Units.Count(values.Count, "number")}, but this lattice needs {_axes + 2}: {_axes} indices, Re and Im."
            );
        if (values.Count == _axes + 1)
            values = [.. values[..^1], values[^1].Real, values[^1].Imaginary];
        if (values.Exists(value => value.Imaginary != 0))
            throw new FormatException(
                "a complex number stands where a real one belongs. Write the indices, then Re and Im."
            );
        _modes.Add(values.ConvertAll(value => value.Real));
        return true;
    }

    private Complex Number(string cell, int line)
    {
        _firstDecimal.Comma =
            _firstDecimal.Comma == 0 && cell.Contains(',', StringComparison.Ordinal) ? line : _firstDecimal.Comma;
        _firstDecimal.Point =
            _firstDecimal.Point == 0 && cell.Contains('.', StringComparison.Ordinal) ? line : _firstDecimal.Point;
        var plain = cell.Replace(',', '.');
        Complex value =
            TableNumber.TryReal(plain, out var real) ? real
            : TableNumber.TryComplex(plain, out var complex) ? complex
            : throw new FormatException(
                $"{(cell.Length == 0 ? "an empty cell" : TextFile.Quote(cell))} is not a number. Correct it, or start the line with # if it is a remark."
            );
        if (_firstDecimal is ( > 0, > 0))
            throw new FormatException(
                $"line {_firstDecimal.Comma} has a comma in a number and line {_firstDecimal.Point} a point, so one may separate thousands or cells. Use one decimal mark."
            );
        return value;
    }

    private int[]? NamedColumns(List<string> cells)
    {
        var names = cells.ConvertAll(cell =>
            string.Concat(
                cell.ToLowerInvariant().TakeWhile(c => c is not ('(' or ' ')).Where(char.IsAsciiLetterOrDigit)
            )
        );
        int[] columns =
        [
            .. Enumerable.Range(1, _axes).Select(axis => names.IndexOf($"h{axis}")),
            names.FindIndex(name => name is "re" or "real"),
            names.FindIndex(name => name is "im" or "imag" or "imaginary"),
        ];
        if (!columns.Contains(-1) && !names.Contains("h0") && !names.Contains($"h{_axes + 1}"))
            return columns;
        return columns[^1] >= 0 && columns[^1] < columns[^2] && cells.Count == _axes + 2
            ? throw new FormatException(
                $"the header puts Im before Re. Swap the columns, or name the indices h1 to h{_axes}."
            )
            : null;
    }
}
