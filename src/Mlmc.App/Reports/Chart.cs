namespace Mlmc.Reports;

internal enum Stroke
{
    Line,
    Dashed,
    Marked,
    Filled,
    Points,
}

/// <summary>A chart's axis.</summary>
internal sealed record Scale(string Title, bool IsLog = false)
{
    public bool Shows(double value) => Math.Abs(value) < 1e150 && (!IsLog || value > 1e-150);
}

/// <summary>A point, perhaps with an interval on its height.</summary>
internal readonly record struct Dot(double X, double Y, double? Low = null, double? High = null);

/// <summary>One line of a chart.</summary>
internal sealed record Curve(string Name, Stroke Stroke, ImmutableArray<Dot> Dots);

/// <summary>A labelled place on the horizontal axis, within a shaded range.</summary>
internal sealed record Marker(string Label, double At, double Low, double High);

/// <summary>What to draw, free of any drawing library.</summary>
/// <param name="Name">That of its file, without the extension.</param>
/// <param name="Section">The name of the section that it stands under.</param>
/// <param name="Title">Its heading.</param>
/// <param name="X">The horizontal axis.</param>
/// <param name="Y">The vertical axis.</param>
/// <param name="Curves">Points that an axis can't show are left out.</param>
internal sealed record Chart(string Name, string Section, string Title, Scale X, Scale Y, ImmutableArray<Curve> Curves)
{
    /// <summary>How to read it.</summary>
    public string Caption { get; init; } = "";

    public ImmutableArray<Marker> Markers { get; init; } = [];

    public bool HasPoints => Curves.Any(curve => Shown(curve).Any());

    public IEnumerable<Dot> Shown(Curve curve) => curve.Dots.Where(dot => X.Shows(dot.X) && Y.Shows(dot.Y));
}
