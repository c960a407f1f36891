using IpfcHpc.Storage;
using ScottPlot;

namespace IpfcHpc.Cli.Pictures;

/// <summary>Energies over time.</summary>
internal static class HistoryPictures
{
    public static Picture Energies(IReadOnlyList<HistoryRow> history, bool relaxing)
    {
        var picture = new Picture("Energy", relaxing ? "iteration" : "time", "energy");
        var shown = BeforeBlowUp(history);
        picture.Line(
            shown.Select(row => (relaxing ? row.Step : row.Time, row.Energy)),
            "true energy",
            markers: shown.Count < 12
        );
        if (history[0].ModifiedEnergy is not null)
            picture
                .Line(shown.Select(row => (row.Time, row.ModifiedEnergy ?? double.NaN)), "modified energy")
                .LinePattern = LinePattern.Dashed;
        picture.Plot.ShowLegend(
            shown.Count > 0 && shown[^1].Energy > shown[0].Energy ? Alignment.UpperLeft : Alignment.UpperRight
        );
        return picture;
    }

    public static Picture Residuals(IReadOnlyList<HistoryRow> history)
    {
        var picture = new Picture("Residual", "iteration", "root mean square of the gradient");
        picture.Line(
            history.Select(row => ((double)row.Step, Math.Log10(row.Residual ?? 0))),
            markers: history.Count < 30
        );
        picture.ShowPowersOfTen();
        return picture;
    }

    /// <summary>The true energies, or with a reference the sizes of their differences from it.</summary>
    public static Picture Compared(
        IReadOnlyList<(string Label, IReadOnlyList<HistoryRow> History)> runs,
        IReadOnlyList<HistoryRow>? reference
    )
    {
        var picture = reference is null
            ? new Picture("Energy", "time", "true energy")
            : new Picture("Energy against the reference", "time", "|difference in the true energy|");
        foreach (var (label, history) in runs)
        {
            picture.Line(
                BeforeBlowUp(history)
                    .Select(row =>
                        (
                            row.Time,
                            reference is null
                                ? row.Energy
                                : Math.Log10(Math.Abs(row.Energy - reference.EnergyAt(row.Time)))
                        )
                    ),
                label
            );
        }

        if (reference is not null)
            picture.ShowPowersOfTen();
        picture.Plot.ShowLegend(reference is null ? Alignment.UpperRight : Alignment.LowerRight);
        return picture;
    }

    /// <summary>The last row of a diverged run would flatten all the others.</summary>
    private static List<HistoryRow> BeforeBlowUp(IReadOnlyList<HistoryRow> history) =>
        [.. history.Where(row => Math.Abs(row.Energy) < 1e3 * (1 + Math.Abs(history[0].Energy)) || row.Energy < 0)];
}
