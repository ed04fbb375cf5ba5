using FsCheck;
using FsCheck.Fluent;
using FsCheck.Xunit;
using MathNet.Numerics.Distributions;
using Mlmc;
using Mlmc.Estimation;
using Mlmc.Samples;
using Mlmc.Tallies;
using Properties.Exact;
using Properties.Generators;

namespace Properties;

/// <summary>From the distribution function to the quantile, as in Algorithm 1, and on to expected shortfall.</summary>
[Properties(Replay = Any.Replay, QuietOnSuccess = true)]
public class QuantileProperties
{
    private static Arbitrary<int> Percents => Any.Whole(1, 99);

    private static Arbitrary<double> Levels => Any.Of(0.995, 0.99, 0.9, 0.5, 0.01);

    private static Arbitrary<Sample> OneLevel => Sample.Samples(1, Scheme.Antithetic);

    // Shifts, and scales of a few bits, which keep every mean exact, so that ties stay ties.
    private static Arbitrary<(double, double)> Moves => Any.Pair(Any.Of(0, -7, 1e9), Any.Of(1, 3, 0.3125, 1e6));

    private static Arbitrary<Sample> Unweighted => Sample.Samples(3, Scheme.Antithetic, Scheme.Standard, Scheme.Richardson);

    [Property]
    public Property With_one_level_the_quantile_is_an_order_statistic_that_rounding_cannot_move() =>
        Prop.ForAll(Any.Whole(1, 40), Any.Of(1, 5, 100), (count, multiple) =>
        {
            var scenarios = count * multiple;
            double[] ranks = [.. Enumerable.Range(1, scenarios).Select(rank => (double)rank)];
            var law = Distribution.Of(new HalfMeans(ranks, ranks, 1));
            for (var percent = 1; percent < 100; percent++)
            {
                Assert.Equal(((scenarios * percent) + 99) / 100, law.Quantile(percent / 100.0));
            }
        });

    [Property]
    public Property The_distribution_function_is_the_estimate_at_each_threshold_clamped() => Prop.ForAll(Unweighted, sample =>
    {
        var summary = sample.Summary(null);
        foreach (var threshold in Thresholds())
        {
            Assert.Equal(Math.Clamp(Raw(summary, threshold), 0, 1), summary.Corrected.Cdf(threshold), Close.Rounding);
        }
    });

    [Property]
    public Property The_quantile_is_midway_between_the_first_and_the_last_crossing() =>
        Prop.ForAll(Unweighted, Percents, (sample, percent) =>
        {
            var (summary, level) = (sample.Summary(null), percent / 100.0);
            bool Reached(double threshold) => Raw(summary, threshold) >= level - Close.Rounding;
            var (first, last) = (Thresholds().First(Reached), Thresholds().Last(threshold => !Reached(threshold)) + 0.5);
            Assert.Equal((first + last) / 2, summary.Corrected.Quantile(level));
        });

    [Property]
    public Property The_quantile_never_falls_as_the_level_rises() => Prop.ForAll(Unweighted, sample =>
    {
        var law = sample.Summary(null).Corrected;
        double[] quantiles = [.. Enumerable.Range(1, 99).Select(percent => law.Quantile(percent / 100.0))];
        Assert.Equal(quantiles.Order(), quantiles);
    });

    [Property]
    public Property VaR_and_ES_move_with_shifts_and_scales_of_the_loss() =>
        Prop.ForAll(Sample.Samples(), Percents, Moves, (sample, percent, move) =>
        {
            var (shift, scale) = move;
            Target[] targets = [Target.ValueAtRisk(percent / 100.0), Target.ExpectedShortfall(percent / 100.0)];
            var moved = sample.Mapped(loss => shift + (scale * loss)).Read(targets);
            foreach (var (before, after) in sample.Read(targets).Estimates.Zip(moved.Estimates))
            {
                Assert.Equal(shift + (scale * before.Value), after.Value, (1e-15 * Math.Abs(shift)) + (scale * Close.Rounding));
            }
        });

    [Property(MaxTest = 200)]
    public Property ES_is_at_least_VaR_and_each_lies_in_its_interval() =>
        Prop.ForAll(Sample.Samples(), Percents, (sample, percent) =>
        {
            var estimates = sample.Read(Target.ValueAtRisk(percent / 100.0), Target.ExpectedShortfall(percent / 100.0)).Estimates;
            Assert.True(estimates[1].Value >= estimates[0].Value);
            Assert.All(estimates, estimate => Assert.InRange(estimate.Value, estimate.Low, estimate.High));
        });

    [Property]
    public Property With_one_level_ES_is_the_average_of_the_quantiles_above_the_level() =>
        Prop.ForAll(OneLevel, Percents, (sample, percent) =>
        {
            var rows = sample.Levels[0];
            var hundredfold = Enumerable.Range(0, rows.Count).Select(rows.Mean).Order()
                .SelectMany(loss => Enumerable.Repeat(loss, 100));
            var result = sample.Read(Target.ExpectedShortfall(percent / 100.0));
            Assert.Equal(hundredfold.Skip(percent * rows.Count).Average(), result.Value, Close.Rounding);
        });

    [Property(MaxTest = 8)]
    public Property A_binned_quantile_and_ES_are_within_1_percent_of_a_standard_error_of_the_exact_ones() =>
        Prop.ForAll(Any.Whole(66_000, 90_000), Levels, Any.Of(false, true), (scenarios, level, skewed) =>
        {
            var (binned, exact) = BothWays([scenarios], level, skewed);
            foreach (var (rough, fine) in binned.Read().Estimates.Zip(exact.Read().Estimates))
            {
                Assert.Equal(fine.Value, rough.Value, 0.01 * fine.StandardError.Value);
            }
        });

    // With several levels, F̂ can cross the level and come back within one bin. Only the exact sample shows such a crossing.
    [Property(MaxTest = 4)]
    public Property With_several_levels_a_binned_quantile_is_that_near_to_the_range_of_the_exact_crossings() =>
        Prop.ForAll(Any.List(Any.Whole(33_000, 40_000), 2, 3), Levels, Any.Of(false, true), (scenarios, level, skewed) =>
        {
            var (binned, exact) = BothWays(scenarios, level, skewed);
            var (law, margin) = (exact.Corrected, 0.01 * exact.Read().StandardError.Value);
            Assert.InRange(binned.Corrected.Quantile(level), law.FirstCrossing(level) - margin, law.LastCrossing(level) + margin);
        });

    /// <summary>Every value that a mean of a small sample can have, and one below them.</summary>
    private static IEnumerable<double> Thresholds() =>
        Enumerable.Range(-1, (2 * Sample.Largest) + 2).Select(halves => halves / 2.0);

    private static double Raw(TallySummary summary, double threshold) =>
        summary.Estimate().Mean(Payoff.Below, threshold).Value;

    /// <summary>One large sample, tallied as a run does it, and with every mean kept.</summary>
    private static (TallySummary Binned, TallySummary Exact) BothWays(int[] scenarios, double level, bool skewed)
    {
        var plan = Plan.ByHand(8, [.. scenarios.Select(count => (long)count)]).OrThrow();
        var layout = new TallySchema(plan, [Target.ValueAtRisk(level), Target.ExpectedShortfall(level)]);
        var (chunking, random) = (new Chunking(layout, new SourceTraits(1, false, 1 << 24)), new Random(1));
        BlockMeans Draw(SampleRequest batch)
        {
            double[] losses = [.. Normal.Samples(random, 0, 1).Take(batch.Count).Select(z => skewed ? Math.Exp(z) : z)];
            var noise = Math.Sqrt((double)batch.Blocks / batch.Paths);
            double[] Block() => Array.ConvertAll(losses, loss => Normal.Sample(random, loss, noise));
            return new([[.. Enumerable.Range(0, batch.Blocks).Select(_ => Block())]], batch.FirstShare);
        }

        BlockMeans[] draws = [.. Enumerable.Range(0, (int)chunking.Count).Select(chunk => Draw(chunking[chunk]))];
        Tally Tallied(long count, Grid grid) =>
            Tally.Merge(draws.Take((int)count).Select((drawn, chunk) => chunking.TallyOf(chunk, drawn, grid)));
        var grid = Hand.GridFrom(layout, Tallied(chunking.OpeningChunks, null));
        var kept = draws.Select((drawn, chunk) => new KeptChunk(chunk, chunking[chunk].Level, drawn.Halves()));
        Assert.True(chunking.NeedsGrid);
        return (new(layout, grid, Tallied(chunking.Count, grid)), new(layout, null, new(plan.InnerSamples, [.. kept], [])));
    }
}
