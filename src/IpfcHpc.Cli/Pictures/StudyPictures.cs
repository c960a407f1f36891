using IpfcHpc.Studies;
using ScottPlot;

namespace IpfcHpc.Cli.Pictures;

/// <summary>The pictures of converge, sweep and scaling.</summary>
internal static class StudyPictures
{
    /// <summary>These keep their colours from one diagram to the next.</summary>
    private static readonly string[] UsualPhases = ["12-fold", "hexagonal", "lamellar"];

    public static Picture Convergence(List<ConvergenceRow> rows, string title)
    {
        var picture = new Picture(title, "steps", "root mean square error in φ");
        picture.Line(rows.Select(row => (Math.Log10(row.Steps), Math.Log10(row.Error))), "measured", markers: true);
        if (
            rows.Select(row => row.Order).OfType<double>().Order().ToList() is [_, ..] orders
            && rows.Find(row => row.Error > 0) is { } first
        )
        {
            var order = Math.Round(orders[orders.Count / 2]);
            var guide = picture.Line(
                rows.Select(row =>
                    (
                        Math.Log10(row.Steps),
                        Math.Log10(2 * first.Error) - order * Math.Log10((double)row.Steps / first.Steps)
                    )
                ),
                $"order {order}"
            );
            (guide.Color, guide.LinePattern) = (Colors.Gray, LinePattern.Dashed);
        }

        picture.ShowPowersOfTen();
        picture.Plot.Axes.Bottom.TickGenerator = Picture.TicksAt(rows.Select(row => row.Steps));
        picture.Plot.ShowLegend(Alignment.UpperRight);
        return picture;
    }

    public static Picture Scaling(List<ScalingRow> rows)
    {
        var weak = rows.Exists(row => row.Size != rows[0].Size);
        var picture = new Picture(weak ? "Weak scaling" : $"Strong scaling on {rows[0].Size}", "cores", "speed-up");
        var ideal = picture.Line(
            rows.Select(row => (Math.Log10(row.Cores), Math.Log10((double)row.Cores / rows[0].Cores))),
            "ideal speed-up"
        );
        (ideal.Color, ideal.LinePattern) = (Colors.Gray, LinePattern.Dashed);
        picture
            .Line(rows.Select(row => (Math.Log10(row.Cores), Math.Log10(row.Speedup))), "speed-up", markers: true)
            .Color = Picture.Palette.GetColor(0);
        var efficiency = picture.Line(
            rows.Select(row => (Math.Log10(row.Cores), 100 * row.Efficiency)),
            "efficiency",
            markers: true
        );

        var axes = picture.Plot.Axes;
        (efficiency.Axes.YAxis, efficiency.Color, efficiency.MarkerShape) = (
            axes.Right,
            Picture.Palette.GetColor(1),
            MarkerShape.FilledSquare
        );
        (axes.Right.Label.Text, axes.Right.Label.Bold, axes.Right.Label.FontSize, axes.Right.TickLabelStyle.FontSize) =
            ("efficiency, %", false, 16, 13);
        axes.Bottom.TickGenerator = Picture.TicksAt(rows.Select(row => row.Cores).Distinct());
        axes.Left.TickGenerator = Picture.TicksAt(Enumerable.Range(0, 24).Select(power => 1 << power));
        axes.AutoScale();
        axes.SetLimitsY(0, Math.Max(110, 105 * rows.Max(row => row.Efficiency)), axes.Right);
        picture.Plot.ShowLegend(Alignment.LowerRight);
        return picture;
    }

    /// <summary>Over one key the energies, and over two a map. Colours stand for the structure that was found.</summary>
    public static Picture PhaseDiagram(SweepAxis[] axes, SweepTable table)
    {
        var picture = new Picture(
            "The phase of the lowest energy",
            axes[0].Key,
            axes.Length == 1 ? "energy" : axes[1].Key,
            width: 780,
            height: 520
        );
        if (axes.Length == 1)
            AddEnergyCurves(picture, table);
        var others = table
            .Lowest.Select(row => row.Result!.Structure ?? "")
            .Except([.. UsualPhases, "uniform"])
            .Order(StringComparer.Ordinal);
        string[] phases = [.. UsualPhases, .. others];
        foreach (
            var phase in table
                .Lowest.GroupBy(row => row.Result!.Structure ?? "")
                .OrderBy(phase => phase.Key, StringComparer.Ordinal)
        )
        {
            var colour =
                phase.Key == "uniform" ? Colors.LightGray : Picture.Palette.GetColor(Array.IndexOf(phases, phase.Key));
            picture.Plot.Legend.ManualItems.Add(new LegendItem { LabelText = phase.Key, FillColor = colour });
            foreach (var (values, energy) in phase.Select(row => (row.Point.Values, row.Result!.Energy)))
            {
                if (axes.Length == 1)
                {
                    picture.Plot.Add.Marker(values[0], energy, MarkerShape.FilledCircle, 11, colour);
                    continue;
                }

                var ((left, right), (bottom, top)) = (Cell(axes[0], values[0]), Cell(axes[1], values[1]));
                var cell = picture.Plot.Add.Rectangle(left, right, bottom, top);
                (cell.FillColor, cell.LineColor, cell.LineWidth) = (colour, Colors.White, 0.5f);
            }
        }

        if (axes.Length == 2)
            picture.Plot.Axes.Margins(0, 0);
        picture.Plot.ShowLegend(Edge.Right);
        return picture;
    }

    private static void AddEnergyCurves(Picture picture, SweepTable table)
    {
        foreach (
            var seeded in table
                .Rows.Where(row => row.Result?.Status == RunStatus.Completed)
                .GroupBy(row => row.Point.Case)
        )
        {
            var curve = picture.Line(seeded.Select(row => (row.Point.Values[0], row.Result!.Energy)).Order());
            (curve.Color, curve.LineWidth) = (Colors.Gray, 1);
        }
    }

    /// <summary>From half-way to the value below to half-way to the one above.</summary>
    private static (double From, double To) Cell(SweepAxis axis, double value)
    {
        var below = axis.Values.Where(other => other < value).Select(other => (double?)(value - other)).Min();
        var above = axis.Values.Where(other => other > value).Select(other => (double?)(other - value)).Min();
        return (value - (below ?? above ?? 1) / 2, value + (above ?? below ?? 1) / 2);
    }
}
