using IpfcHpc.Storage;

namespace IpfcHpc.Studies;

/// <summary>A point of a sweep, and how it ended: a run's status, "failed", or "pending".</summary>
internal sealed record SweepRow(SweepPoint Point, string Status, RunResult? Result, string? Message);

/// <summary>The results of a sweep, as its folders hold them.</summary>
internal sealed class SweepTable
{
    private readonly SweepAxis[] _axes;

    public SweepTable(ParameterSweep sweep)
    {
        _axes = sweep.Axes;
        Rows =
        [
            .. sweep.Points.Select(point =>
                point.Result() is { } result
                    ? new SweepRow(point, Runs.RunSummary.Name(result.Status), result, result.Message)
                : File.Exists(point.ErrorFile) ? new SweepRow(point, "failed", null, File.ReadAllText(point.ErrorFile))
                : new SweepRow(point, "pending", null, null)
            ),
        ];

        // Where seeds reach one state, their energies differ by rounding: the case that was listed first stands for them.
        Lowest =
        [
            .. Rows.Where(row => row.Result?.Status == RunStatus.Completed)
                .GroupBy(row => (row.Point.Values[0], row.Point.Values[^1]))
                .Select(rivals =>
                {
                    var least = rivals.Min(row => row.Result!.Energy);
                    return rivals.First(row => row.Result!.Energy <= least + 1e-13 * Math.Max(1, Math.Abs(least)));
                }),
        ];
    }

    public IReadOnlyList<SweepRow> Rows { get; }

    /// <summary>For each point where any case completed, the one of the lowest energy.</summary>
    public IReadOnlyList<SweepRow> Lowest { get; }

    public string Csv()
    {
        var lowest = Lowest.ToHashSet(ReferenceEqualityComparer.Instance);
        return CsvText.Of(
            [
                "case",
                .. _axes.Select(axis => axis.Key),
                "status",
                "energy",
                "structure",
                "lowest",
                "steps",
                "residual",
                "folder",
                "message",
            ],
            Rows.Select(row =>
                (object?[])
                    [
                        row.Point.Case,
                        .. row.Point.Values.Cast<object>(),
                        row.Status,
                        row.Result?.Energy,
                        row.Result?.Structure,
                        lowest.Contains(row),
                        row.Result?.Steps,
                        row.Result?.Residual,
                        Path.Combine("points", row.Point.Case, Path.GetFileName(row.Point.Folder)),
                        row.Message,
                    ]
            )
        );
    }
}
