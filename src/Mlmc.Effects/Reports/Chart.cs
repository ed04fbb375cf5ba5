namespace Mlmc.Reports;

internal enum Stroke
{
    Line,
    Dashed,
    Marked,
    Filled,
    Points,

    /// <summary>Large points with their intervals, in rows.</summary>
    Ranges,

    /// <summary>A line within its shaded intervals.</summary>
    Band,

    /// <summary>Bars in rows, each from its own start, with their intervals.</summary>
    Bars,
}

/// <summary>A chart's axis.</summary>
internal sealed record Scale(string Title, bool IsLog = false)
{
    /// <summary>The places that it labels, if not round numbers.</summary>
    public ImmutableArray<(double At, string Label)> Ticks { get; private init; } = [];

    /// <summary>
    /// Whether its places are named rows. It then runs down the left side, and the other axis along the bottom.
    /// </summary>
    public bool IsRows { get; private init; }

    /// <summary>A place that it shows with a line, wherever the points are.</summary>
    public double? Mark { get; init; }

    public static Scale OfRows(IEnumerable<string> names) =>
        new("") { IsRows = true, Ticks = [.. names.Select((name, row) => ((double)row, name))] };

    /// <summary>Its places are normal scores, which spread both tails out, and its labels are their levels.</summary>
    public static Scale OfLevels(string title) => new(title)
    {
        Ticks =
        [
            .. from level in new[] { 1e-5, 0.001, 0.01, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99, 0.999, 1 - 1e-5 }
               select (Numerics.Portable.NormalQuantile(level), FormattableString.Invariant($"{100 * level:0.###}%")),
        ],
    };

    public bool Shows(double value) => Math.Abs(value) < 1e150 && (!IsLog || value > 1e-150);
}

/// <summary>A point, perhaps with an interval on its height.</summary>
internal readonly record struct Dot(double X, double Y, double? Low = null, double? High = null)
{
    /// <summary>Where its bar starts.</summary>
    public double? From { get; init; }

    /// <summary>The text beside its bar.</summary>
    public string? Label { get; init; }
}

/// <summary>One line of a chart.</summary>
internal sealed record Curve(string Name, Stroke Stroke, ImmutableArray<Dot> Dots);

/// <summary>A place on the horizontal axis, within a shaded range. The legend has its label.</summary>
internal sealed record Marker(string Label, double At, double Low, double High);

/// <summary>What to draw, free of any drawing library.</summary>
/// <param name="Name">The name of its file, without the extension.</param>
/// <param name="Section">The name of the section that it stands under.</param>
/// <param name="Title">Its heading.</param>
/// <param name="X">The horizontal axis.</param>
/// <param name="Y">The vertical axis.</param>
/// <param name="Curves">Points that an axis can't show are left out.</param>
internal sealed record Chart(string Name, string Section, string Title, Scale X, Scale Y, ImmutableArray<Curve> Curves)
{
    /// <summary>The sentences that say how to read the chart.</summary>
    public string Caption { get; init; } = "";

    public ImmutableArray<Marker> Markers { get; init; } = [];

    public bool HasPoints => Curves.Any(curve => Shown(curve).Any());

    public IEnumerable<Dot> Shown(Curve curve) => curve.Dots.Where(dot => X.Shows(dot.X) && Y.Shows(dot.Y));
}
