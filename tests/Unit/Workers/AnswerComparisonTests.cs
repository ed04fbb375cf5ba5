using MathNet.Numerics.Distributions;
using Mlmc.Vetting;

namespace Unit.Workers;

public class AnswerComparisonTests
{
    private readonly Random random = new(1);

    /// <summary>The bound allows 5% of 400 tries, which is 20 with a standard error of 4.4.</summary>
    [Theory]
    [InlineData("normal")]
    [InlineData("heavy")]
    [InlineData("rare")]
    public void The_scan_keeps_to_its_chance_of_a_false_alarm_under_any_law(string law)
    {
        double Draw() => law switch
        {
            "normal" => Normal.Sample(random, 0, 1),
            "heavy" => Math.Pow(random.NextDouble(), -2),
            _ => random.NextDouble() < 0.1 ? 1 : 0,
        };
        (double, double)[] Pairs(int count) =>
            [.. Enumerable.Range(0, count).Select(_ => (Draw(), Draw())).Where(pair => pair.Item1 != pair.Item2)];
        Func<bool>[] scans =
        [
            () => SignScan.FindsShift([.. Enumerable.Range(0, 8).Select(_ => Pairs(128))], 0.05),
            () => SignScan.FindsOtherLaw(Pairs(1024), 0.05),
        ];
        Assert.All(scans, alarms => Assert.InRange(Enumerable.Range(0, 400).Count(_ => alarms()), 0, 20 + (3 * 4.4)));
    }

    /// <summary>About 82 jumps come, with a deviation of 9, and 47 are needed.</summary>
    [Theory]
    [InlineData(500, false)]
    [InlineData(5000, true)]
    public void A_rare_jump_that_grows_shows(double jump, bool shows)
    {
        double Block(double loss, double size) =>
            Normal.Sample(random, loss, 5 / Math.Sqrt(8)) + (size * Binomial.Sample(random, 0.005, 8) / 8);
        double[][][] Answer(double size) =>
            [[.. Enumerable.Range(0, 64).Select(row => Enumerable.Range(0, 32).Select(_ => Block(row, size)).ToArray())]];
        Assert.Equal(shows, AnswerComparison.DifferInLaw(Answer(500), Answer(jump), haveSameScenarios: true));
    }

    /// <summary>About 130 means then lie beyond 3.2 of their old deviations, where 12 did.</summary>
    [Theory]
    [InlineData(0, false)]
    [InlineData(30, true)]
    [InlineData(-30, true)]
    public void A_steeper_tail_shows_among_unrelated_scenarios(double slope, bool shows)
    {
        double Loss(double z, double more) => (10 * z) + (more * Math.Max((Math.Sign(more) * z) - 2, 0));
        double[][][] Answer(double more) =>
            [[.. Normal.Samples(random, 0, 1).Take(16_384).Select(z => new[] { Normal.Sample(random, Loss(z, more), 7) })]];
        Assert.Equal(shows, AnswerComparison.DifferInLaw(Answer(0), Answer(slope), haveSameScenarios: false));
    }

    [Theory]
    [InlineData(0, 0, false)]
    [InlineData(0, 0.4, true)]
    [InlineData(62, 9, true)]
    public void A_small_shift_everywhere_shows_and_so_does_a_large_one_in_two_scenarios(int from, double shift, bool shows)
    {
        double[] Blocks(double loss) => [.. Normal.Samples(random, loss, 1).Take(32)];
        double[][][] Answer(double by) => [[.. Enumerable.Range(0, 64).Select(row => Blocks(row >= from ? row + by : row))]];
        Assert.Equal(shows, AnswerComparison.DifferInLaw(Answer(0), Answer(shift), haveSameScenarios: true));
    }

    [Fact]
    public void Another_rounding_is_no_change_even_in_scenarios_with_no_noise()
    {
        static double[][][] Answer(Func<double, double> rounded) =>
            [[.. Enumerable.Range(0, 64).Select(row => Enumerable.Repeat(rounded(100 + row), 32).ToArray())]];
        var (exact, single) = (Answer(loss => loss), Answer(loss => MathF.BitIncrement((float)loss)));
        Assert.True(AnswerComparison.DifferOnlyByRounding(exact, single));
        Assert.False(AnswerComparison.DifferInLaw(exact, single, haveSameScenarios: true));
        Assert.False(AnswerComparison.DifferOnlyByRounding(exact, Answer(loss => loss + 0.01)));
    }
}
