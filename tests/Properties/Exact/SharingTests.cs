using Mlmc.Estimation;
using Mlmc.Methods.Files;

namespace Properties.Exact;

/// <summary>The tests for shared inner numbers and shared scenarios, at the edge of their evidence.</summary>
public class SharingTests
{
    // n like signs have the chance 2^(1 − n), which must be below 0.0005 over the number of tests: 2, 6, 13, 7 and 5.
    [Theory]
    [InlineData(2, 0, 13)]
    [InlineData(3, 2, 15)]
    [InlineData(4, 3, 16)]
    [InlineData(5, 3, 15)]
    [InlineData(6, 3, 15)]
    public void A_quarter_that_always_leads_is_evidence_once_no_fair_coin_would(int values, int quarter, int least)
    {
        bool Evident(int scenarios) => SharedNoise.IsEvident(
            Hand.Ranks(scenarios),
            [.. Enumerable.Range(0, 4).Select(at => at == quarter ? Hand.Ranks(scenarios) : new double[scenarios])],
            values);
        Assert.Equal((false, true), (Evident(least - 1), Evident(least)));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(5)]
    public void A_quarter_with_more_values_than_the_others_may_lead(int values)
    {
        var (ranks, zeros) = (Hand.Ranks(40), new double[40]);
        Assert.False(SharedNoise.IsEvident(ranks, [ranks, zeros, zeros, values == 1 ? ranks : zeros], values));
    }

    // Of 30 tosses, at most 4 fall one way with the chance 0.00006, and at most 5 with 0.00032. Ties are no tosses.
    [Theory]
    [InlineData(4, true)]
    [InlineData(5, false)]
    [InlineData(15, false)]
    public void The_sign_test_is_the_exact_binomial_one(int tails, bool evident)
    {
        double[] gaps = [.. Enumerable.Range(0, 30).SelectMany(toss => new[] { toss < tails ? -1.0 : 1, 0 })];
        Assert.Equal(evident, SharedNoise.IsEvident(Hand.Ranks(60), [gaps, new double[60], gaps, gaps], 2));
    }

    [Fact]
    public void Signs_that_follow_the_scenarios_mean_are_evidence_in_any_order()
    {
        double[] means = [.. Hand.Ranks(40).Select(rank => (rank * 11 % 40) - 19.5)];
        double[][] quarters = [means, new double[40], new double[40], new double[40]];
        Assert.True(SharedNoise.IsEvident(means, quarters, 2));
        Assert.False(SharedNoise.IsEvident(Hand.Ranks(40), quarters, 2));
    }

    [Theory]
    [InlineData(15, false)]
    [InlineData(16, true)]
    public void Two_gaps_that_always_agree_are_evidence(int scenarios, bool evident)
    {
        double[] signs = [.. Enumerable.Range(0, scenarios).Select(at => at % 4 < 2 ? 1.0 : -1)];
        double[][] quarters = [signs, new double[scenarios], signs, new double[scenarios]];
        Assert.Equal(evident, SharedNoise.IsEvident(Hand.Ranks(scenarios), quarters, 4));
    }

    // A perfect correlation of n pairs is √(n − 1) standard errors.
    [Theory]
    [InlineData(1, false)]
    [InlineData(16, false)]
    [InlineData(18, true)]
    [InlineData(4100, true)]
    public void Levels_share_scenarios_if_they_agree_by_name_or_by_position(int scenarios, bool evident)
    {
        var (rising, falling) = (Hand.Ranks(scenarios), Enumerable.Reverse(Hand.Ranks(scenarios + 5)).ToArray());
        var one = Sample(rising, 0);
        Assert.Equal(evident, SharedScenarios.IsEvident(one, Sample(falling, 0)));
        Assert.Equal(evident, SharedScenarios.IsEvident(Sample(Hand.Ranks(scenarios + 5), 9000), one));
        Assert.False(SharedScenarios.IsEvident(one, Sample(falling, 9000)));
    }

    // Swapping the ends of 18 ranks leaves a correlation of 0.4, which is 1.7 standard errors.
    [Fact]
    public void A_weak_correlation_is_no_evidence() =>
        Assert.False(SharedScenarios.IsEvident(Sample(Hand.Ranks(18), 0), Sample([18, .. Hand.Ranks(17)[1..], 1], 9000)));

    private static ExternalSample Sample(double[] losses, ulong firstKey) =>
        new("file", 8, Hand.Around(losses), [.. losses.Select(loss => firstKey + (ulong)loss)]);
}
