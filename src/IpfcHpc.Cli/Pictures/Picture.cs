using IpfcHpc.Platform;
using ScottPlot;
using ScottPlot.TickGenerators;
using SkiaSharp;

namespace IpfcHpc.Cli.Pictures;

/// <summary>
/// A plot in the house style, with its size. It draws with a font of its own, so it needs none installed.
/// </summary>
internal sealed class Picture
{
    /// <summary>Along each side of a <see cref="Square"/>.</summary>
    public const int SquarePixels = (int)(Side * Sharpness);

    private const int Side = 480;
    private const string FontName = "DejaVu Sans";

    /// <summary>Pixels for each unit of the layout, so that text and lines stay sharp in print.</summary>
    private const float Sharpness = 1.5f;

    private readonly int _width,
        _height;

    static Picture()
    {
        Fonts.FontResolvers.Insert(0, new BuiltInFont());
        Fonts.Default = FontName;
    }

    public Picture(string title, string xLabel, string yLabel, int width = 700, int height = 460)
    {
        (_width, _height) = (width, height);
        Plot.ScaleFactor = Sharpness;
        Plot.Add.Palette = Palette;
        foreach (
            var (label, text) in new[]
            {
                (Plot.Axes.Title.Label, title),
                (Plot.Axes.Bottom.Label, xLabel),
                (Plot.Axes.Left.Label, yLabel),
            }
        )
        {
            label.Text = text.Length > 70 ? text[..69] + "…" : text;
            label.Bold = false;
            label.FontSize = 16;
        }

        Plot.Axes.Bottom.TickLabelStyle.FontSize = Plot.Axes.Left.TickLabelStyle.FontSize = 13;
        Plot.Axes.Bottom.TickGenerator = PlainTicks();
        Plot.Axes.Left.TickGenerator = PlainTicks();
        (Plot.Legend.FontSize, Plot.Legend.ShadowColor) = (13, Colors.Transparent);
    }

    /// <summary>Okabe and Ito's colours, which colour-blind readers can tell apart.</summary>
    public static IPalette Palette { get; } =
        ScottPlot.Palette.FromColors([
            "#0072B2",
            "#D55E00",
            "#009E73",
            "#CC79A7",
            "#E69F00",
            "#56B4E9",
            "#000000",
            "#F0E442",
        ]);

    public Plot Plot { get; } = new();

    public static byte[] Sample() => new Picture("ipfc", "x", "y").Png();

    /// <summary>A picture whose axes enclose a square, with room for a colour bar.</summary>
    public static Picture Square(string title, string xLabel, string yLabel)
    {
        const int Left = 72,
            Right = 128,
            Bottom = 60,
            Top = 44;
        var picture = new Picture(title, xLabel, yLabel, Left + Side + Right, Bottom + Side + Top);
        picture.Plot.Layout.Fixed(new PixelPadding(Left, Right, Bottom, Top));
        picture.Plot.HideGrid();
        return picture;
    }

    public static NumericAutomatic PlainTicks() =>
        new()
        {
            TickDensity = 0.6,
            LabelFormatter = value => Signed(Units.Rounded(Math.Abs(value) < 1e-300 ? 0 : value, 10)),
        };

    /// <summary>For an axis that holds logarithms to base 10.</summary>
    public static NumericAutomatic PowerTicks() =>
        new()
        {
            IntegerTicksOnly = true,
            MinorTickGenerator = new LogMinorTickGenerator(),
            LabelFormatter = power =>
                "10" + string.Concat($"{(int)Math.Round(power)}".Select(c => c == '-' ? '⁻' : "⁰¹²³⁴⁵⁶⁷⁸⁹"[c - '0'])),
        };

    /// <summary>For an axis that holds logarithms to base 10, with a tick at each of some values.</summary>
    public static NumericManual TicksAt(IEnumerable<int> values) =>
        new([.. values.Select(value => Math.Log10(value))], [.. values.Select(value => $"{value}")]);

    /// <summary>Points that are not finite, or too large to draw, are left out.</summary>
    public ScottPlot.Plottables.Scatter Line(
        IEnumerable<(double X, double Y)> points,
        string? legend = null,
        bool markers = false
    )
    {
        var line = Plot.Add.Scatter(
            points
                .Where(point => Math.Abs(point.X) < 1e150 && Math.Abs(point.Y) < 1e150)
                .Select(point => new Coordinates(point.X, point.Y))
                .ToArray()
        );
        line.LineWidth = 2;
        line.MarkerSize = markers ? 8 : 0;
        line.LegendText = legend ?? "";
        return line;
    }

    /// <summary>Makes the vertical axis one of logarithms, from a whole power of ten to a whole power.</summary>
    public void ShowPowersOfTen()
    {
        Plot.Axes.Left.TickGenerator = PowerTicks();
        Plot.Axes.AutoScale();
        var limits = Plot.Axes.GetDataLimits();
        if (double.IsFinite(limits.Bottom) && double.IsFinite(limits.Top))
            Plot.Axes.SetLimitsY(Math.Floor(limits.Bottom - 0.05), Math.Ceiling(limits.Top + 0.05));
    }

    public void AddColourBar(IHasColorAxis source, string label, ITickGenerator ticks)
    {
        var bar = Plot.Add.ColorBar(source);
        bar.Label = label;
        bar.LabelStyle.Bold = false;
        bar.LabelStyle.FontSize = 16;
        bar.Width = 18;
        (bar.Axis.TickGenerator, bar.Axis.TickLabelStyle.FontSize) = (ticks, 13);
    }

    public byte[] Png()
    {
        using (Plot)
            return Plot.GetImageBytes((int)(_width * Sharpness), (int)(_height * Sharpness), ImageFormat.Png);
    }

    private static string Signed(string number) => number.Replace('-', '−');

    private sealed class BuiltInFont : IFontResolver
    {
        private readonly SKData _file = SKData.Create(Resources.Open("font"));

        public SKTypeface? CreateTypeface(string fontName, bool bold, bool italic) => SKTypeface.FromData(_file);

        public SKTypeface? CreateTypeface(string fontName, FontWeight weight, FontSlant slant, FontSpacing spacing) =>
            SKTypeface.FromData(_file);
    }
}
