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
    private const int Width = 760, Height = 420;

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
        double[] across = [.. dots.Select(dot => dot.X), .. chart.Markers.Select(marker => marker.At)];
        plot.Axes.Add(AxisOf(chart.X, AxisPosition.Bottom, across));
        double[] heights = [.. dots.SelectMany(dot => new[] { dot.Y, dot.Low ?? dot.Y, dot.High ?? dot.Y })];
        plot.Axes.Add(AxisOf(chart.Y, AxisPosition.Left, heights));
        foreach (var (at, curve) in chart.Curves.Index().Where(one => chart.Shown(one.Item).Any())) Draw(plot, chart, curve, at);
        foreach (var (at, marker) in chart.Markers.Index()) Draw(plot, marker, at);
        if (chart.Curves.Length > 1)
        {
            plot.Legends.Add(new Legend
            {
                LegendPlacement = LegendPlacement.Outside,
                LegendPosition = LegendPosition.BottomCenter,
                LegendOrientation = LegendOrientation.Horizontal,
                LegendItemSpacing = 40,
            });
        }

        // The same text serves as a file and inside a page, so it has no prolog, and a view box to scale by.
        var svg = new SvgExporter
        {
            Width = Width,
            Height = Height,
            IsDocument = false,
            UseVerticalTextAlignmentWorkaround = true,
        }.ExportToString(plot);
        return Clipping().Replace(svg[svg.IndexOf("<svg", StringComparison.Ordinal)..], "")
            .Insert(4, $" viewBox=\"0 0 {Width} {Height}\"")
            .Replace($"font-family=\"{MeasuredFont}\"", $"font-family=\"{Fonts}\"", StringComparison.Ordinal) + "\n";
    }

    /// <summary>The axes hold every point. Clipping would only cut the legend short, with ids that clash on a page.</summary>
    [GeneratedRegex("\\s*<defs>.*?</defs>| clip-path=\"[^\"]*\"", RegexOptions.Singleline)]
    private static partial Regex Clipping();

    private static Axis AxisOf(Scale scale, AxisPosition position, double[] values)
    {
        var (low, high) = (values.Where(scale.Shows).Min(), values.Where(scale.Shows).Max());
        Axis axis = scale.IsLog ? new RoundLogAxis() : new LinearAxis();
        var margin = scale.IsLog
            ? Math.Max(high < 2 * low ? 1.5 : 1.15, Math.Pow(high / low, 0.04))
            : Math.Max(0.04 * (high - low), 1e-9 * (1e-100 + Math.Abs(high)));
        var fromZero = low == 0 && high > 0 && position == AxisPosition.Left;
        (axis.Minimum, axis.Maximum) = scale.IsLog ? (low / margin, high * margin) : (fromZero ? 0 : low - margin, high + margin);
        (axis.Position, axis.Title, axis.AxisTitleDistance) = (position, scale.Title, position == AxisPosition.Left ? 22 : 8);
        (axis.MajorGridlineStyle, axis.MajorGridlineColor, axis.MinorTickSize) = (LineStyle.Solid, OxyColor.Parse("#E8EBEF"), 0);
        axis.LabelFormatter = value => !scale.IsLog && Math.Abs(value) < 1e-9 * (high - low) ? "0" : value.ToString(
            Math.Abs(value) >= 1e-3 && Math.Abs(value) < (scale.IsLog ? 1e4 : 1e7) ? "0.##########" : "0.###########e0",
            CultureInfo.InvariantCulture);
        return axis;
    }

    private static void Draw(PlotModel plot, Chart chart, Curve curve, int index)
    {
        var colour = Colours[index % Colours.Length];
        var line = curve.Stroke == Stroke.Filled
            ? new AreaSeries { Fill = OxyColor.FromAColor(70, colour), Color2 = OxyColors.Transparent }
            : new LineSeries();
        (line.Title, line.Color, line.StrokeThickness) = (Quoted.ForTerminal(curve.Name), colour, 1.6);
        line.LineStyle =
            curve.Stroke switch { Stroke.Dashed => LineStyle.Dash, Stroke.Points => LineStyle.None, _ => LineStyle.Solid };
        var shape = curve.Stroke is Stroke.Marked or Stroke.Points ? Shapes[index % Shapes.Length] : MarkerType.None;
        (line.MarkerType, line.MarkerFill, line.MarkerSize) = (shape, colour, curve.Stroke == Stroke.Points ? 2 : 3.5);
        line.Points.AddRange(chart.Shown(curve).Select(dot => new DataPoint(dot.X, dot.Y)));
        plot.Series.Add(line);
        foreach (var dot in chart.Shown(curve))
        {
            if (dot is not { Low: { } low, High: { } high } || !chart.Y.Shows(high)) continue;
            var bar = new LineSeries { Color = colour, StrokeThickness = 1 };
            bar.Points.AddRange([new(dot.X, chart.Y.Shows(low) ? low : plot.Axes[1].Minimum), new(dot.X, high)]);
            plot.Series.Add(bar);
        }
    }

    private static void Draw(PlotModel plot, Marker marker, int index)
    {
        var (colour, axis) = (Colours[(index + 1) % Colours.Length], plot.Axes[0]);
        plot.Annotations.Add(new RectangleAnnotation
        {
            MinimumX = Math.Max(marker.Low, axis.Minimum),
            MaximumX = Math.Min(marker.High, axis.Maximum),
            Fill = OxyColor.FromAColor(60, colour),
        });
        plot.Annotations.Add(new LineAnnotation
        {
            Type = LineAnnotationType.Vertical,
            X = marker.At,
            Color = colour,
            LineStyle = LineStyle.Solid,
            Text = $"\u00A0{marker.Label}\u00A0\u00A0",
            TextColor = colour,
            TextVerticalAlignment = VerticalAlignment.Middle,
            TextOrientation = AnnotationTextOrientation.Horizontal,
            TextHorizontalAlignment =
                marker.At > (axis.Minimum + axis.Maximum) / 2 ? HorizontalAlignment.Right : HorizontalAlignment.Left,
            TextLinePosition = 0.96 - (0.07 * (index % 12)),
            TextMargin = 0,
        });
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
