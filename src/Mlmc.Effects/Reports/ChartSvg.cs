using System.Globalization;
using System.Text.RegularExpressions;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace Mlmc.Reports;

/// <summary>Draws a chart as SVG.</summary>
internal static partial class ChartSvg
{
    /// <summary>In pixels: the chart, and what a row, a line of the legend and a digit need.</summary>
    private const int Width = 760, PlainHeight = 400, RowHeight = 26, LegendLine = 18, DigitWidth = 7;

    /// <summary>A longer name would squeeze the plot. The table beside it has the whole name.</summary>
    private const int LongestLabel = 32;

    /// <summary>The exporter knows this font's widths. Those that stand in for it are no wider.</summary>
    private const string MeasuredFont = "Arial", Fonts = "Arial, Helvetica, Liberation Sans, sans-serif";

    /// <summary>Okabe and Ito's colours, which colour-blind readers can tell apart.</summary>
    private static readonly OxyColor[] Colours = Array.ConvertAll(
        ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#000000", "#56B4E9", "#999999"], OxyColor.Parse);

    private static readonly MarkerType[] Shapes = [MarkerType.Circle, MarkerType.Square, MarkerType.Diamond, MarkerType.Triangle];

    public static string Of(Chart chart)
    {
        var plot = new PlotModel
        {
            Title = Quoted.ForTerminal(chart.Title),
            TitleFontSize = 15,
            DefaultFont = MeasuredFont,
            Background = OxyColors.White,
            PlotAreaBorderColor = OxyColors.Gray,
            Padding = new(12, 10, 24, 10),
            Culture = CultureInfo.InvariantCulture,
        };
        Dot[] dots = [.. chart.Curves.SelectMany(chart.Shown)];
        var markers = chart.Markers.Take(Colours.Length - chart.Curves.Length).ToArray();
        double[] across = [.. dots.Select(dot => dot.X), .. markers.Select(marker => marker.At)];
        double[] heights = [.. dots.SelectMany(dot => new[] { dot.Y, dot.Low ?? dot.Y, dot.High ?? dot.Y, dot.From ?? dot.Y })];

        // The bars' labels stand to their right.
        if (dots.Any(dot => dot.Label is not null) && heights.Where(chart.Y.Shows).ToArray() is [_, ..] shown)
            heights = [.. heights, shown.Max() + (0.18 * (shown.Max() - shown.Min()))];
        plot.Axes.Add(AxisOf(chart.X, chart.X.IsRows ? AxisPosition.Left : AxisPosition.Bottom, across));
        plot.Axes.Add(AxisOf(chart.Y, chart.X.IsRows ? AxisPosition.Bottom : AxisPosition.Left, heights));
        foreach (var (at, curve) in chart.Curves.Index().Where(one => chart.Shown(one.Item).Any())) Draw(plot, chart, curve, at);
        foreach (var (at, marker) in markers.Index()) Draw(plot, marker, Colours[chart.Curves.Length + at]);
        var entries = markers.Length + (chart.Curves.Length > 1 ? chart.Curves.Length : 0);
        if (entries > 0)
        {
            plot.Legends.Add(new Legend
            {
                LegendPlacement = LegendPlacement.Outside,
                LegendPosition = LegendPosition.BottomCenter,
                LegendOrientation = LegendOrientation.Horizontal,
                LegendItemSpacing = 40,
            });
        }

        // The exporter measures the names narrower than a browser draws them.
        var left = chart.X.IsRows ? DigitWidth * (2 + chart.X.Ticks.Max(tick => Label(tick.Label).Length)) : double.NaN;
        plot.PlotMargins = new(left, double.NaN, double.NaN, double.NaN);
        var legendHeight = LegendLine * ((entries + 2) / 3);
        var height = legendHeight + (chart.X.IsRows ? 120 + (RowHeight * chart.X.Ticks.Length) : PlainHeight);

        // The same text serves as a file and inside a page, so it has no prolog, and a view box to scale by.
        var svg = new SvgExporter
        {
            Width = Width,
            Height = height,
            IsDocument = false,
            UseVerticalTextAlignmentWorkaround = true,
        }.ExportToString(plot);
        return Clipping().Replace(svg[svg.IndexOf("<svg", StringComparison.Ordinal)..], "")
            .Insert(4, $" viewBox=\"0 0 {Width} {height}\"")
            .Replace($"font-family=\"{MeasuredFont}\"", $"font-family=\"{Fonts}\"", StringComparison.Ordinal) + "\n";
    }

    /// <summary>The axes hold every point. Clipping would only cut the legend short, with ids that clash on a page.</summary>
    [GeneratedRegex("\\s*<defs>.*?</defs>| clip-path=\"[^\"]*\"", RegexOptions.Singleline)]
    private static partial Regex Clipping();

    private static Axis AxisOf(Scale scale, AxisPosition position, double[] values)
    {
        values = [.. values.Where(scale.Shows), .. scale.Mark is { } mark ? [mark] : Array.Empty<double>()];
        var (low, high) = (values.Min(), values.Max());
        Axis axis = scale.IsLog ? new RoundLogAxis() : scale.Ticks.IsEmpty ? new LinearAxis() : new LabelledAxis(scale);
        var margin = scale.IsRows ? 0.6 : scale.IsLog
            ? Math.Max(high < 2 * low ? 1.5 : 1.15, Math.Pow(high / low, 0.04))
            : Math.Max(0.04 * (high - low), 1e-9 * (1e-100 + Math.Abs(high)));
        var fromZero = low == 0 && high > 0 && position == AxisPosition.Left && !scale.IsRows;
        (axis.Minimum, axis.Maximum) = scale.IsLog ? (low / margin, high * margin) : (fromZero ? 0 : low - margin, high + margin);
        (axis.Position, axis.Title) = (position, Quoted.ForTerminal(scale.Title));
        axis.AxisTitleDistance = position == AxisPosition.Left ? 22 : 8;
        (axis.MajorGridlineStyle, axis.MajorGridlineColor, axis.MinorTickSize) = (LineStyle.Solid, OxyColor.Parse("#E8EBEF"), 0);
        (axis.ExtraGridlines, axis.ExtraGridlineColor) = (scale.Mark is { } line ? [line] : [], OxyColors.Gray);
        if (scale.IsRows) (axis.StartPosition, axis.EndPosition) = (1, 0);
        if (!scale.Ticks.IsEmpty) return axis;

        // Labels along the bottom need room for the digits that all the values share, and for two more.
        var digits = Math.Log10(Math.Max(Math.Abs(low), Math.Abs(high)) / Math.Max(high - low, margin));
        if (position == AxisPosition.Bottom && digits > 0) axis.IntervalLength += DigitWidth * (2 + digits);
        axis.LabelFormatter = value => !scale.IsLog && Math.Abs(value) < 1e-9 * (high - low) ? "0" : value.ToString(
            Math.Abs(value) >= 1e-3 && Math.Abs(value) < (scale.IsLog ? 1e4 : 1e7) ? "0.##########" : "0.###########e0",
            CultureInfo.InvariantCulture);
        return axis;
    }

    private static void Draw(PlotModel plot, Chart chart, Curve curve, int index)
    {
        var colour = Colours[index % Colours.Length];
        if (curve.Stroke == Stroke.Bars)
        {
            DrawBars(plot, chart, curve, colour);
            return;
        }

        var line = curve.Stroke == Stroke.Filled
            ? new AreaSeries { Fill = OxyColor.FromAColor(70, colour), Color2 = OxyColors.Transparent }
            : new LineSeries();
        (line.Title, line.Color, line.StrokeThickness) = (chart.Curves.Length > 1 ? Label(curve.Name, 48) : null, colour, 1.6);
        line.LineStyle = curve.Stroke switch
        {
            Stroke.Dashed => LineStyle.Dash,
            Stroke.Points or Stroke.Ranges => LineStyle.None,
            _ => LineStyle.Solid,
        };
        var hasMarks = curve.Stroke is Stroke.Marked or Stroke.Points or Stroke.Ranges;
        var shape = hasMarks ? Shapes[index % Shapes.Length] : MarkerType.None;
        (line.MarkerType, line.MarkerFill, line.MarkerSize) = (shape, colour, curve.Stroke == Stroke.Points ? 2 : 3.5);

        // Curves that share rows each get their own part of the row.
        var offset = 0.6 * (((index + 0.5) / chart.Curves.Length) - 0.5);
        DataPoint Point(double x, double y) => chart.X.IsRows ? new(y, x + offset) : new(x, y);
        line.Points.AddRange(chart.Shown(curve).Select(dot => Point(dot.X, dot.Y)));
        plot.Series.Add(line);

        // An end that the axis can't show runs to its edge.
        var ranges = (from dot in chart.Shown(curve)
                      where dot is { Low: not null, High: not null }
                      select (Low: Point(dot.X, chart.Y.Shows(dot.Low!.Value) ? dot.Low.Value : plot.Axes[1].Minimum),
                          High: Point(dot.X, chart.Y.Shows(dot.High!.Value) ? dot.High.Value : plot.Axes[1].Maximum))).ToArray();
        if (curve.Stroke == Stroke.Band)
        {
            var band = new AreaSeries { Fill = OxyColor.FromAColor(70, colour), StrokeThickness = 0 };
            band.Points.AddRange(ranges.Select(range => range.Low));
            band.Points2.AddRange(ranges.Select(range => range.High));
            plot.Series.Add(band);
            return;
        }

        foreach (var (low, high) in ranges)
            plot.Series.Add(new LineSeries { Color = colour, StrokeThickness = 1, Points = { low, high } });
    }

    private static void DrawBars(PlotModel plot, Chart chart, Curve curve, OxyColor colour)
    {
        var bars = new RectangleBarSeries
        {
            Title = chart.Curves.Length > 1 ? curve.Name : null,
            FillColor = colour,
            StrokeColor = colour,
            StrokeThickness = 0.5,
        };
        plot.Series.Add(bars);
        foreach (var dot in chart.Shown(curve))
        {
            double Within(double? end) => Math.Clamp(end ?? dot.Y, plot.Axes[1].Minimum, plot.Axes[1].Maximum);
            var (from, low, high) = (Within(dot.From), Within(dot.Low), Within(dot.High));

            // A bar with no start is a mark.
            var half = dot.From is null ? (plot.Axes[1].Maximum - plot.Axes[1].Minimum) / 300 : 0;
            bars.Items.Add(new(from - half, dot.X - 0.3, dot.Y + half, dot.X + 0.3));
            plot.Series.Add(
                new LineSeries { Color = OxyColors.Black, StrokeThickness = 1, Points = { new(low, dot.X), new(high, dot.X) } });
            plot.Annotations.Add(new TextAnnotation
            {
                Text = dot.Label,
                TextPosition = new(Math.Max(from, chart.Y.Shows(dot.High ?? 0) ? high : dot.Y), dot.X),
                Offset = new(8, 0),
                TextHorizontalAlignment = HorizontalAlignment.Left,
                TextVerticalAlignment = VerticalAlignment.Middle,
                StrokeThickness = 0,
            });
        }
    }

    /// <summary>A marker's label goes in the legend, where it can't collide with another.</summary>
    private static void Draw(PlotModel plot, Marker marker, OxyColor colour)
    {
        var (across, up) = (plot.Axes[0], plot.Axes[1]);
        plot.Annotations.Add(new RectangleAnnotation
        {
            MinimumX = Math.Max(marker.Low, across.Minimum),
            MaximumX = Math.Min(marker.High, across.Maximum),
            Fill = OxyColor.FromAColor(60, colour),
        });
        plot.Series.Add(new LineSeries
        {
            Title = marker.Label,
            Color = colour,
            StrokeThickness = 1.2,
            Points = { new(marker.At, up.Minimum), new(marker.At, up.Maximum) },
        });
    }

    private static string Label(string text, int longest = LongestLabel)
    {
        var letters = new StringInfo(Quoted.ForTerminal(text));
        return letters.LengthInTextElements <= longest ? letters.String : letters.SubstringByTextElements(0, longest - 1) + "…";
    }

    /// <summary>Ticks where its scale has labels.</summary>
    private sealed class LabelledAxis(Scale scale) : LinearAxis
    {
        public override void GetTickValues(
            out IList<double> majorLabelValues, out IList<double> majorTickValues, out IList<double> minorTickValues)
        {
            majorLabelValues = majorTickValues =
                [.. scale.Ticks.Select(tick => tick.At).Where(at => at >= Minimum && at <= Maximum)];
            minorTickValues = [];
        }

        protected override string FormatValueOverride(double x) => Label(scale.Ticks.MinBy(tick => Math.Abs(tick.At - x)).Label);
    }

    /// <summary>Ticks at powers of ten, with 2 and 5 between them over a short range.</summary>
    private sealed class RoundLogAxis : LogarithmicAxis
    {
        public override void GetTickValues(
            out IList<double> majorLabelValues, out IList<double> majorTickValues, out IList<double> minorTickValues)
        {
            var (first, decades) = ((int)Math.Floor(Math.Log10(Minimum)), Math.Log10(Maximum / Minimum));
            double[] steps = decades < 0.7 ? [1, 1.5, 2, 3, 4, 5, 6, 8] : decades < 3 ? [1, 2, 5] : [1];
            majorLabelValues = majorTickValues =
            [
                .. Enumerable.Range(first, (int)decades + 2).Where(power => power % (1 + ((int)decades / 10)) == 0)
                    .SelectMany(power => steps.Select(step => step * Math.Pow(10, power)))
                    .Where(tick => tick >= Minimum && tick <= Maximum),
            ];
            minorTickValues = [];
        }
    }
}
