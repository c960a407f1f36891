using IpfcHpc.Platform;

namespace IpfcHpc.Cli.Terminal;

/// <summary>Standard output: results in aligned columns, from the first rank only.</summary>
internal static class TextTable
{
    private const int StandardOutput = 1;

    /// <summary>Users' text must not steer the terminal.</summary>
    public static string Printable(string text) =>
        text.Any(char.IsControl) ? string.Concat(text.Select(c => char.IsControl(c) ? '?' : c)) : text;

    public static void PrintText(string text)
    {
        Messages.Status("");
        if (Job.IsRoot)
            Libc.Print(StandardOutput, text.EndsWith('\n') ? text : text + "\n");
    }

    /// <summary>Rows with a null cell are left out.</summary>
    public static void Print(params IEnumerable<string?[]> rows)
    {
        var cells = rows.Where(row => !row.Contains(null))
            .Select(row => Array.ConvertAll(row, cell => Printable(cell!)))
            .ToList();
        int[] widths = [.. cells[0].Select((_, column) => cells.Max(row => row[column].Length))];
        PrintText(
            string.Join(
                '\n',
                cells.Select(row => string.Join("  ", row.Zip(widths, (cell, width) => cell.PadRight(width))).TrimEnd())
            )
        );
    }
}
