using System.Numerics;
using FsCheck;
using FsCheck.Fluent;
using FsCheck.Xunit;
using MathNet.Numerics.Statistics;
using Mlmc;
using Mlmc.Numerics;
using Mlmc.Proposals;
using Mlmc.Samples;
using Mlmc.Tallies;
using Properties.Exact;
using Properties.Generators;

namespace Properties;

/// <summary>The sums behind the paper's Algorithm 1.</summary>
[Properties(Replay = Any.Replay, QuietOnSuccess = true)]
public class TallyProperties
{
    private static readonly Target Wave = Target.Expectation(loss => 3 + Math.Sin(loss));

    private static Arbitrary<int[]> Edges => Any.List(Any.Whole(0, Sample.Largest), 1, 8);

    private static Arbitrary<double> Thresholds =>
        Any.Whole(-2, (4 * Sample.Largest) + 2).Convert(n => n / 4.0, x => (int)(4 * x));

    [Property]
    public Property Tallies_merge_associatively_to_the_last_bit() =>
        Prop.ForAll(Sample.Samples(), Edges, Any.List(Any.Whole(0, 2), 1, 9), (sample, edges, homes) =>
        {
            var all = Tallies(sample, edges);
            Tally Part(int home) => Tally.Merge(all.Where((_, at) => homes[at % homes.Length] == home));
            var (a, b, c) = (Part(0), Part(1), Part(2));
            Assert.Equal(Contents(Tally.Merge(all)), Contents(Tally.Merge(Tally.Merge(a, b), c)));
            Assert.Equal(Contents(Tally.Merge(all)), Contents(Tally.Merge(a, Tally.Merge(b, c))));
        });

    [Property]
    public Property Tallies_merge_in_any_order_and_the_empty_one_changes_nothing() =>
        Prop.ForAll(Sample.Samples(), Edges, (sample, edges) =>
        {
            var all = Tallies(sample, edges);
            Assert.Equal(Contents(Tally.Merge(all)), Contents(Tally.Merge(Enumerable.Reverse(all))));
            Assert.Equal(Contents(all[^1]), Contents(Tally.Merge(Tally.Empty, all[^1])));
            Assert.Equal(Contents(all[^1]), Contents(Tally.Merge(all[^1], Tally.Empty)));
        });

    [Property(MaxTest = 300)]
    public Property A_stable_sum_ignores_order_and_errs_by_an_ulp_of_the_largest_for_each_addend() =>
        Prop.ForAll(Any.List(Any.Pair(Any.Whole(-999, 999), Any.Whole(0, 140)), 1, 20), Any.Of(0, -1070, 800), (parts, scale) =>
        {
            var whole = Array.ConvertAll(parts, part => Math.ScaleB(part.Item1 * 1234567890123.0, part.Item2));
            StableSum Sum(IEnumerable<double> values) =>
                values.Aggregate(default(StableSum), (sum, x) => sum + StableSum.Of(Math.ScaleB(x, scale)));
            var exact = (double)whole.Aggregate(BigInteger.Zero, (sum, x) => sum + new BigInteger(x));
            Assert.Equal(Sum(whole), Sum(whole.Order()));
            Assert.Equal(exact, Math.ScaleB(Sum(whole).Value, -scale), Math.ScaleB(3 * whole.Length * whole.Max(Math.Abs), -52));
        });

    [Property]
    public Property A_value_falls_in_the_bin_of_the_first_edge_at_or_above_it() =>
        Prop.ForAll(Any.List(Any.Whole(-30, 30), 1, 40), Any.Of(1, 0.1, 1e-300, 1e300), (edges, unit) =>
        {
            var grid = new Grid(edges.Select(edge => edge * edge * edge * unit), 0);
            static double[] Around(double edge) => [Math.BitDecrement(edge), edge, Math.BitIncrement(edge)];
            foreach (var value in grid.Edges.ToArray().SelectMany(Around))
            {
                Assert.Equal(edges.Distinct().Count(edge => edge * edge * edge * unit < value), grid.BinOf(value));
            }
        });

    [Property(MaxTest = 200)]
    public Property Kept_means_give_the_direct_mean_and_variance_at_any_threshold() =>
        Prop.ForAll(Sample.Samples(), Thresholds, (sample, threshold) => AssertDirect(sample, null, threshold));

    [Property(MaxTest = 200)]
    public Property Binned_sums_give_the_direct_mean_and_variance_at_any_edge() =>
        Prop.ForAll(Sample.Samples(), Edges, Thresholds, (sample, edges, threshold) =>
            AssertDirect(sample, new([threshold, .. edges.Select(edge => (double)edge)], edges[0]), threshold));

    [Property]
    public Property Algorithm_1_weights_each_whole_difference_and_adds_the_variances() =>
        Prop.ForAll(Sample.Samples(4, Scheme.Antithetic, Scheme.Standard), sample =>
        {
            var difference = sample.Scheme == Scheme.Standard ? TermRule.Standard : TermRule.Antithetic();
            var weights = Weights.OfLevels(1, sample.Levels.Length);
            var levels = sample.Levels.Select((rows, r) => Direct(rows, r == 0 ? TermRule.Plain : difference, Wave.Payoff(0)))
                .Zip(weights, (term, weight) => new SampleMean(term.Value * weight, term.Variance * weight * weight));
            var result = sample.Read(Wave);
            Assert.Equal(levels.Sum(level => level.Value), result.Value, Close.Rounding);
            Assert.Equal(levels.Sum(level => level.Variance), Math.Pow(result.StandardError.Value, 2), Close.Rounding);
        });

    [Property(MaxTest = 200)]
    public Property Chunks_cover_each_scenario_exactly_once_and_keep_strata_whole() => Prop.ForAll(
        Any.Pair(Any.List(Any.Magnitude(0, 6), 1, 4), Any.Magnitude(0, 3)),
        Any.Pair(Any.Pair(Any.Of(1, 7, 5000), Any.Of(false, true)), Any.Of(1L << 24, 1L << 18)),
        Any.Of(0, 2, 6, 512),
        (sizes, source, period) =>
        {
            var ((counts, k), ((dimension, external), mostPaths)) = (sizes, source);
            long[] scenarios = period == 0
                ? [.. counts.Select(count => (long)count)]
                : [period * (long)Math.Ceiling(counts[0] / period)];
            var proposal = period == 0 ? null : Proposal.Unshifted(1) with { Period = period };
            var plan = Plan.ByHand((long)k, scenarios).OrThrow() with { Proposal = proposal };
            var chunking = new Chunking(new(plan, []), new SourceTraits(dimension, external, mostPaths));
            var next = new long[plan.R];
            for (var chunk = 0; chunk < chunking.Count; chunk++)
            {
                var batch = chunking[chunk];
                Assert.Equal((next[batch.Level], plan.Levels[batch.Level].Inner), (batch.FirstScenario, batch.Paths));
                Assert.True(batch.Count > 0 && (period == 0 || batch.Count % 2 == 0));
                next[batch.Level] += batch.Count;
                if (chunk == chunking.OpeningChunks - 1) Assert.DoesNotContain(0, next);
            }

            Assert.Equal(scenarios, next);
        });

    /// <summary>Sevenths round, so a plain sum of them would depend on its order.</summary>
    private static Tally[] Tallies(Sample sample, int[] edges) =>
        sample.Mapped(loss => loss / 7).Tallies(sample.Layout(Wave), new(edges.Select(edge => edge / 7.0), 1));

    private static object[] Contents(Tally tally) =>
    [
        tally.InnerSamples,
        .. tally.Kept,
        .. tally.Binned.SelectMany(part => (object[])[part.Series, .. part.Cells, .. part.Sums]),
    ];

    private static void AssertDirect(Sample sample, Grid grid, double threshold)
    {
        Target[] atThreshold = [Target.Cdf(threshold), Target.Exceedance(threshold), Target.Excess(threshold)];
        Target[] targets = sample.Scheme == Scheme.Weighted ? atThreshold : [.. atThreshold, Wave, Target.Expectation(Math.Sqrt)];
        var summary = sample.Summary(grid, targets);
        foreach (var (series, (level, rule)) in summary.Schema.Series.Index())
        {
            foreach (var target in targets)
            {
                var direct = Direct(sample.Levels[level], rule, target.Payoff(threshold));
                var read = summary.Of(series, target, threshold);
                Assert.Equal(direct.Value, read.Value, Close.Rounding);
                Assert.Equal(direct.Variance, read.Variance, Close.Rounding);
            }
        }
    }

    /// <summary>A stratum of two shows its variance in the gap between them.</summary>
    private static SampleMean Direct(HalfMeans rows, TermRule rule, Func<double, double> f)
    {
        var terms = Enumerable.Range(0, rows.Count)
            .Select(row => rows.Weight(row) * rule.Apply(f, rows.Mean(row), rows.First[row], rows.Second[row])).ToArray();
        var variance = rows.Weights is null
            ? terms.Variance()
            : terms.Chunk(2).Sum(pair => Math.Pow(pair[0] - pair[1], 2)) / rows.Count;
        return new(terms.Mean(), variance / rows.Count);
    }
}
