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
        double[] Blocks() => [.. Enumerable.Range(0, 8).Select(_ => Draw())];
        var alarms = Enumerable.Range(0, 400)
            .Count(_ => RankScan.FindsShift([.. Enumerable.Range(0, 64).Select(_ => (Blocks(), Blocks()))], 0.05));
        Assert.InRange(alarms, 0, 20 + (3 * 4.4));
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
