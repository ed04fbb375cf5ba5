using System.Globalization;
using System.Runtime.CompilerServices;
using Mlmc.Reading.Cells;
using Mlmc.Reading.Frames;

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
public sealed record ResultsFormat : FileFormat
{
    private const long MostPathsPerValue = 1_000_000_000, MostWithAbsent = 100_000_000;

    /// <summary>
    /// Whether the numbers are losses or own funds. There is no default, because a wrong sign gives a plausible answer.
    /// </summary>
    public required ResultValues Values { get; init; }

    /// <summary>Today's own funds: loss = base − discount × value. Own funds need either this or <see cref="Bases"/>.</summary>
    public double? Base { get; init; }

    /// <summary>Today's own funds of each output or variant, in place of one <see cref="Base"/> for all.</summary>
    public IReadOnlyList<(string Column, double Base)> Bases { get; init; } = [];

    /// <summary>The headers of the columns that add up to the value. The default is the columns in <see cref="Bases"/>.</summary>
    public IReadOnlyList<string> OutputColumns { get; init; } = [];

    /// <summary>The factor that brings own funds back to today. The default is 1.</summary>
    public double? Discount { get; init; }

    /// <summary>Whether a row is a whole scenario, its name and then its paths. By default a row is one path.</summary>
    public bool Wide { get; init; }

    /// <summary>
    /// The header of the column with the paths' numbers. The default is <c>path</c>, if there is such a column. The name
    /// <c>none</c> orders the paths by their position. It also confirms that rows with one name belong to one scenario, or with
    /// <see cref="Wide"/> that every column of numbers is a path.
    /// </summary>
    public string? PathColumn { get; init; }

    /// <summary>The header of the column with the values. The default is <c>value</c>.</summary>
    public string? ValueColumn { get; init; }

    /// <summary>
    /// The header of the column with the scenarios' probabilities, which are scaled to add up to 1.
    /// By default the scenarios are equally likely.
    /// </summary>
    public string? WeightColumn { get; init; }

    /// <summary>The number of inner paths that each value is the mean of. The default is 1.</summary>
    public long PathsPerValue { get; init; } = 1;

    /// <summary>
    /// Whether the file leaves out the scenarios whose loss is 0, as a year-loss table does.
    /// It needs <see cref="FileFormat.Scenarios"/>.
    /// </summary>
    public bool AbsentAreZero { get; init; }

    /// <summary>
    /// Whether a scenario's paths depend on each other, as stratified, moment-matched or quasi-random ones do. Comparing two
    /// halves of the paths then says nothing about the bias, so the estimate is not corrected for it.
    /// </summary>
    public bool DependentPaths { get; init; }

    internal override bool PicksFirstColumn => base.PicksFirstColumn || ValueColumn == "column1";

    internal override bool CountsScenarios => base.CountsScenarios && !AbsentAreZero;

    internal bool RanksByPosition => PathColumn == "none";

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal double Loss(double value) => Base is { } funds ? funds - ((Discount ?? 1) * value) : value;

    /// <summary>Whether one base stands for several outputs, so that none has a loss of its own.</summary>
    internal bool HasUndividedBase => Bases is [] && Base is not (null or 0);

    /// <summary>The base or the bases, as their flag takes them.</summary>
    internal string? BaseText => Bases is []
        ? Base?.ToString(CultureInfo.InvariantCulture)
        : string.Join(',', Bases.Select(one => FormattableString.Invariant($"{one.Column}={one.Base}")));

    /// <summary>The format of the outputs' sum.</summary>
    internal ResultsFormat ForTotal() => Bases is [] ? this : this with
    {
        Base = Bases.Sum(one => one.Base),
        OutputColumns = OutputColumns is [] ? [.. Bases.Select(one => one.Column)] : OutputColumns,
    };

    /// <summary>The format of one column, as a loss of its own.</summary>
    internal ResultsFormat ForColumn(string column) => this with
    {
        Base = Bases is [] ? Base : Bases.OrderBy(one => one.Column != column).First(one => AreAlike(one.Column, column)).Base,
        Bases = [],
    };

    /// <inheritdoc/>
    public override IEnumerable<Fault> Faults() => [.. ValueFaults(), .. OutputFaults(), .. LayoutFaults(), .. base.Faults()];

    /// <summary>What keeps the outputs from being losses of their own.</summary>
    internal IEnumerable<Fault> StandaloneFaults()
    {
        var example = string.Join(',', OutputColumns.Select(one => $"{one}=X"));
        return OutputColumns.Count < 2 ? [Results.Standalone.NoOutputs("name their columns with --output-columns")]
            : HasUndividedBase ? [Fault.Of("base", Base!.Value, $"one for each output, as in {example}, for stand-alone figures")]
            : [];
    }

    private static bool AreAlike(string one, string other) => Words.Key(one) == Words.Key(other);

    private IEnumerable<Fault> OutputFaults()
    {
        string[] based = [.. Bases.Select(one => one.Column)];
        var (listed, shown) = (OutputColumns is [] ? based : OutputColumns, string.Join(',', based));
        if (Wide && listed.Count > 0) yield return new("output-columns", string.Join(',', listed), "can't be used with --wide");
        if (based is []) yield break;
        if (Values == ResultValues.Losses) yield return new("base", shown, "applies only with --values own-funds");
        if (Base is { } sum && sum != Bases.Sum(one => one.Base))
            yield return Fault.Of("base", sum, "left out, as each column has a base of its own");
        foreach (var (_, funds) in Bases.Where(one => !(Math.Abs(one.Base) <= Amounts.Largest)))
            yield return Fault.Of("base", funds, "a number between -1e100 and 1e100");
        if (based.Distinct().Count() != listed.Count || based.Length != listed.Count
            || !listed.All(column => based.Any(one => AreAlike(one, column))))
        {
            yield return new("base", shown, $"must name each of these columns once: {string.Join(", ", listed.Distinct())}");
        }
    }

    private IEnumerable<Fault> ValueFaults()
    {
        if (!Enum.IsDefined(Values))
            yield return Fault.Of("values", (int)Values, "losses or own-funds");
        if (Values == ResultValues.OwnFunds && Base is null && Bases is [])
            yield return new("values", "own-funds", "needs --base, today's own funds: loss = base - discount * value");
        if (Base is { } funds && !(Math.Abs(funds) <= Amounts.Largest))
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
        if (AbsentAreZero && Scenarios is not <= MostWithAbsent)
            yield return new("absent", "zero", "needs --scenarios, the number of all scenarios, which may be up to 1e8");
        if (AbsentAreZero && WeightColumn is not null)
            yield return new("absent", "zero", "can't be used with --weight-column, as the absent scenarios have no weights");
        if (HasNoNames && !Wide && !RanksByPosition && PathColumn is not null)
            yield return new("path-column", Excerpt.Shorten(PathColumn), "needs names that say whose path a row is");
        (string Flag, string? Name, bool Applies)[] names =
        [
            ("path-column", PathColumn, !Wide || RanksByPosition), ("value-column", ValueColumn, !Wide),
            ("weight-column", WeightColumn, true),
        ];
        foreach (var (flag, name, applies) in names)
        {
            foreach (var fault in Blank(flag, name)) yield return fault;
            if (!string.IsNullOrWhiteSpace(name) && !applies)
                yield return new(flag, Excerpt.Shorten(name), "doesn't apply with --wide, where each path has its own column");
        }
    }
}
