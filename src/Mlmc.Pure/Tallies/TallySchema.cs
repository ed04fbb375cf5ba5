using System.Buffers;
using System.Runtime.InteropServices;
using Mlmc.Numerics;
using Mlmc.Samples;

namespace Mlmc.Tallies;

/// <summary>What the tallies of a plan hold.</summary>
/// <param name="Plan">The frozen plan.</param>
/// <param name="Targets">The targets that will be read from the tallies.</param>
/// <param name="FirstShares">For each level, the first half's share of the paths: 1 where it has no halves.</param>
internal sealed record TallySchema(Plan Plan, ImmutableArray<Target> Targets, ImmutableArray<double> FirstShares)
{
    /// <summary>A plan with no more scenarios than this keeps all its means.</summary>
    public const int KeptScenarios = 65_536;

    /// <summary>The schema of a plan that we sample ourselves.</summary>
    public TallySchema(Plan plan, ImmutableArray<Target> targets)
        : this(plan, targets, [.. Enumerable.Range(0, plan.R).Select(level => SampleRequest.Of(plan, level, 0, 0).FirstShare)])
    {
    }

    /// <summary>
    /// The estimator's series, one a level, and then those that only the checks need. Jobs store a series by its place in
    /// this list, so a new one must go last.
    /// </summary>
    public ImmutableArray<Series> Series { get; } =
    [
        .. FirstShares.Select((share, level) => new Series(level, RuleOf(Plan, level, share)))
            .Append(new Series(Plan.R - 1, TermRule.Plain))
            .Append(new Series(Plan.R - 1, FirstShares[^1] < 1 ? TermRule.Antithetic(FirstShares[^1]) : TermRule.Plain))
            .Distinct(),
    ];

    /// <summary>The uncorrected losses at the top level, which show the shape of the tail.</summary>
    public int PlainSeries => Series.IndexOf(new(Plan.R - 1, TermRule.Plain));

    /// <summary>The top level's antithetic differences, which measure the bias. Null where it has no halves.</summary>
    public int? BiasSeries => FirstShares[^1] < 1 ? Series.IndexOf(new(Plan.R - 1, TermRule.Antithetic(FirstShares[^1]))) : null;

    public ImmutableArray<Target> FunctionTargets { get; } = [.. Targets.Where(target => target.Function is not null)];

    public bool KeepsAll => !Plan.Rows.IsEmpty || Plan.Levels.Sum(level => level.Outer) <= KeptScenarios;

    /// <summary>The binned tally of some scenarios of one level.</summary>
    public Tally Bin(Grid grid, int level, HalfMeans rows, ScenarioDetails? details = null) => new(
        rows.Count * Plan.Levels[level].Inner,
        [],
        [
            .. Enumerable.Range(0, Series.Length).Where(series => Series[series].Level == level).Select(series => new SeriesSums(
                series,
                FilledCells(grid, rows, Series[series].Rule),
                [.. FunctionSums(grid, rows, details, Series[series].Rule).Select(StableSum.Of)])),
        ]);

    /// <summary>
    /// For each expectation, the sum of the terms and then that of their squares. Terms are taken about f at the grid's centre.
    /// </summary>
    public IEnumerable<double> FunctionSums(Grid grid, HalfMeans rows, ScenarioDetails? details, TermRule rule)
    {
        foreach (var target in FunctionTargets)
        {
            var (sum, squares) = details is not null && target.IsJointOver(details.First.Length)
                ? details.Sums(rule, rows.FirstShare, target.JointPayoff, grid.AtCentre(target))
                : rows.Sums(rule, target.Payoff(0), grid.AtCentre(target));
            yield return sum;
            yield return squares;
        }
    }

    private static TermRule RuleOf(Plan plan, int level, double firstShare) => (level, plan.Differences) switch
    {
        (0, _) => plan.Richardson ? TermRule.Richardson(firstShare) : TermRule.Plain,
        (_, Differences.Standard) => TermRule.Standard,
        _ => TermRule.Antithetic(firstShare),
    };

    private static ImmutableArray<StableBinSums> FilledCells(Grid grid, HalfMeans rows, TermRule rule)
    {
        var rented = ArrayPool<BinSums>.Shared.Rent(grid.Bins);
        var cells = rented.AsSpan(0, grid.Bins);
        cells.Clear();
        Binning.Add(cells, grid, rows, rule);
        var count = 0;
        foreach (ref readonly var cell in cells) count += cell.Heaviest > 0 ? 1 : 0;
        var filled = new StableBinSums[count];
        for (var bin = cells.Length - 1; count > 0; bin--)
        {
            if (cells[bin].Heaviest > 0) filled[--count] = StableBinSums.Of(bin, cells[bin]);
        }

        ArrayPool<BinSums>.Shared.Return(rented);
        return ImmutableCollectionsMarshal.AsImmutableArray(filled);
    }
}
