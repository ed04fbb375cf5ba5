using System.Globalization;
using System.Runtime.CompilerServices;
using Mlmc.Results.Bytes;
using Mlmc.Results.Cells;

namespace Mlmc;

/// <summary>What the numbers in a results file are.</summary>
public enum ResultValues
{
    /// <summary>Losses: the larger, the worse.</summary>
    Losses,

    /// <summary>Own funds: the larger, the better. The loss is the base less the discounted value.</summary>
    OwnFunds,
}

/// <summary>How to read a file of results that another program simulated.</summary>
public sealed record ResultsFormat
{
    private const long MostPathsPerValue = 1_000_000_000;

    /// <summary>What the numbers are. It has no default, because a wrong sign gives a plausible answer.</summary>
    public required ResultValues Values { get; init; }

    /// <summary>Today's own funds: loss = base − discount × value. Required with own funds.</summary>
    public double? Base { get; init; }

    /// <summary>The factor that brings own funds back to today. The default is 1.</summary>
    public double? Discount { get; init; }

    /// <summary>Whether a row is a whole scenario, its name and then its paths. By default a row is one path.</summary>
    public bool Wide { get; init; }

    /// <summary>The header of the scenarios' names: by default <c>scenario</c>. <c>none</c> says there are no names.</summary>
    public string? ScenarioColumn { get; init; }

    /// <summary>The header of the paths' numbers: by default <c>path</c>, if any. <c>none</c> ranks by position.</summary>
    public string? PathColumn { get; init; }

    /// <summary>The header of the values. The default is <c>value</c>.</summary>
    public string? ValueColumn { get; init; }

    /// <summary>The header of the scenarios' probabilities, which are scaled to add up to 1. By default all are equal.</summary>
    public string? WeightColumn { get; init; }

    /// <summary>Reads only the rows that have these values. A column that is listed twice may have either value.</summary>
    public IReadOnlyList<(string Column, string Value)> Where { get; init; } = [];

    /// <summary>The workbook's sheet. The default is the only visible one that holds results.</summary>
    public string? Sheet { get; init; }

    /// <summary>How many paths each value is the mean of.</summary>
    public long PathsPerValue { get; init; } = 1;

    /// <summary>How many scenarios the file must hold. Only this catches a scenario that is missing altogether.</summary>
    public long? Scenarios { get; init; }

    /// <summary>The decimal mark. By default the values decide, and a file whose values don't is refused.</summary>
    [System.Diagnostics.CodeAnalysis.SuppressMessage("Naming", "CA1720", Justification = "It is named after its flag.")]
    public DecimalMark? Decimal { get; init; }

    internal bool HasNoNames => ScenarioColumn == "none";

    internal bool RanksByPosition => PathColumn == "none";

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal double Loss(double value) => Base is { } funds ? funds - ((Discount ?? 1) * value) : value;

    internal IEnumerable<Fault> Faults() => ValueFaults().Concat(LayoutFaults());

    private IEnumerable<Fault> ValueFaults()
    {
        if (!Enum.IsDefined(Values))
            yield return Fault.Of("values", (int)Values, "losses or own-funds");
        if (Decimal is { } mark && !Enum.IsDefined(mark))
            yield return Fault.Of("decimal", (int)mark, "point or comma");
        if (Values == ResultValues.OwnFunds && Base is null)
            yield return new("values", "own-funds", "needs --base, today's own funds: loss = base - discount * value");
        if (Base is { } funds && !(Math.Abs(funds) <= ValueReader.Largest))
            yield return Fault.Of("base", funds, "a number between -1e100 and 1e100");
        if (Discount is { } discount and not (> 0 and <= 1e6))
            yield return Fault.Of("discount", discount, "a factor above 0 and at most 1e6, such as 0.97");
        foreach (var (flag, setting) in new[] { ("base", Base), ("discount", Discount) })
        {
            if (Values == ResultValues.Losses && setting is { } unused)
                yield return new(flag, unused.ToString(CultureInfo.InvariantCulture), "applies only with --values own-funds");
        }
    }

    private IEnumerable<Fault> LayoutFaults()
    {
        if (PathsPerValue is < 1 or > MostPathsPerValue)
            yield return Fault.Of("paths-per-value", PathsPerValue, "from 1 to 1e9");
        if (Scenarios is { } scenarios and < 1)
            yield return Fault.Of("scenarios", scenarios, "at least 1");
        if (Where is null || Where.Any(condition => string.IsNullOrWhiteSpace(condition.Column) || condition.Value is null))
            yield return new("where", "", "needs a column and a value, as in risk=All");
        if (HasNoNames && !Wide && !RanksByPosition && PathColumn is not null)
            yield return new("path-column", Excerpt.Shorten(PathColumn), "needs names that say whose path a row is");
        (string Flag, string? Name, bool Applies)[] names =
        [
            ("scenario-column", ScenarioColumn, true), ("path-column", PathColumn, !Wide),
            ("value-column", ValueColumn, !Wide), ("weight-column", WeightColumn, true), ("sheet", Sheet, true),
        ];
        foreach (var (flag, name, applies) in names)
        {
            if (name is not null && string.IsNullOrWhiteSpace(name))
                yield return new(flag, name, "is empty: it must be a name");
            else if (name is not null && !applies)
                yield return new(flag, Excerpt.Shorten(name), "doesn't apply with --wide, where each path has its own column");
        }
    }
}
