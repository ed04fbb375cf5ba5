using FsCheck;
using FsCheck.Fluent;
using Mlmc;
using Mlmc.Estimation;
using Mlmc.Planning;
using Mlmc.Proposals;
using Mlmc.Samples;
using Mlmc.Tallies;
using Properties.Exact;

namespace Properties.Generators;

/// <summary>The ways to make terms of a sample.</summary>
internal enum Scheme
{
    Antithetic,
    Standard,
    Richardson,

    /// <summary>One level of weighted scenarios, in strata of two.</summary>
    Weighted,
}

/// <summary>A small sample of whole numbers, so that losses often tie with each other, with thresholds and with edges.</summary>
/// <param name="Scheme">How it is read.</param>
/// <param name="Strata">For each level and each pair of scenarios: two first halves, two second halves and two weights.</param>
internal sealed record Sample(Scheme Scheme, int[][][] Strata)
{
    public const int Largest = 20;

    public HalfMeans[] Levels { get; init; } =
    [
        .. Strata.Take(Scheme is Scheme.Antithetic or Scheme.Standard ? Strata.Length : 1).Select(level => new HalfMeans(
            [.. level.SelectMany(pair => pair[..2])],
            [.. level.SelectMany(pair => pair[2..4])],
            0.5,
            Scheme == Scheme.Weighted ? [.. level.SelectMany(pair => pair[4..]).Select(size => (size + 1) / 11.0)] : null)),
    ];

    public Plan Plan => Planners.Shaped(
        2,
        [.. Levels.Select(rows => (long)rows.Count)],
        new() { Differences = Scheme == Scheme.Standard ? Differences.Standard : Differences.Antithetic }) with
    {
        Method = Scheme == Scheme.Weighted ? Method.Tail : Method.Ml2r,
        Richardson = Scheme == Scheme.Richardson,
        Proposal = Scheme == Scheme.Weighted ? Proposal.Unshifted(1) : null,
    };

    public static Arbitrary<Sample> Samples(int mostLevels = 3, params Scheme[] schemes) => Any.Pair(
        Any.Of(schemes.Length > 0 ? schemes : Enum.GetValues<Scheme>()),
        Any.List(Any.List(Any.List(Any.Whole(0, Largest), 6, 6), 1, 25), 1, mostLevels))
        .Convert(pair => new Sample(pair.Item1, pair.Item2), sample => (sample.Scheme, sample.Strata));

    public Sample Mapped(Func<double, double> map) => this with
    {
        Levels = [.. Levels.Select(rows =>
            rows with { First = [.. rows.First.Select(map)], Second = [.. rows.Second.Select(map)] })],
    };

    public TallySchema Layout(params Target[] targets) => new(Plan, [.. targets]);

    /// <summary>A tally for each pair of scenarios. With a grid, only the first of each level keeps its means.</summary>
    public Tally[] Tallies(TallySchema layout, Grid grid) =>
    [
        .. from level in Enumerable.Range(0, Levels.Length)
           from pair in Enumerable.Range(0, Levels[level].Count / 2)
           let range = (2 * pair)..((2 * pair) + 2)
           let rows = new HalfMeans(Levels[level].First[range], Levels[level].Second[range], 0.5, Levels[level].Weights?[range])
           select grid is null || pair == 0
               ? new Tally(2 * layout.Plan.Levels[level].Inner, [new((1000 * level) + pair, level, rows)], [])
               : layout.Bin(grid, level, rows),
    ];

    public TallySummary Summary(Grid grid, params Target[] targets)
    {
        var layout = Layout(targets);
        return new(layout, grid, Tally.Merge(Tallies(layout, grid)));
    }

    public Mlmc.Result Read(params Target[] targets) => Summary(null, targets).Read();

    public override string ToString() => $"{Scheme}: "
        + string.Join(" | ", Strata.Select(level => string.Join(", ", level.Select(pair => string.Join(' ', pair)))));
}
