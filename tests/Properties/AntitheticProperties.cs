using FsCheck;
using FsCheck.Fluent;
using FsCheck.Xunit;
using MathNet.Numerics.Statistics;
using Mlmc;
using Mlmc.Samples;
using Properties.Generators;

namespace Properties;

/// <summary>Antithetic differences. The results in these files are those of Boumezoued et al., arXiv 2510.18995.</summary>
[Properties(Replay = Any.Replay, QuietOnSuccess = true)]
public class AntitheticProperties
{
    [Property]
    public Property Theorem_1_antithetic_differences_save_half_the_conditional_variance() =>
        Prop.ForAll(DiscreteLaw.Laws(), DiscreteLaw.Functions(), (law, values) =>
        {
            var f = law.Function(values);
            var conditional = law.Table.Average(row => law.HalfMeans(row).Select(f).PopulationVariance());
            Assert.Equal(conditional / 2, Saving(law, f), Close.Rounding);
        });

    // A path's two outputs are its loss and that loss's square, so neither mean is a function of the other.
    [Property]
    public Property Theorem_1_holds_for_any_function_of_a_vector() =>
        Prop.ForAll(DiscreteLaw.Laws(), DiscreteLaw.Functions(), (law, values) =>
        {
            long Whole(double mean) => (long)Math.Round(2 * law.N * mean);
            double F(double[] means) => values[((7 * Whole(means[0])) + (Whole(means[0]) * Whole(means[1]))) % values.Length];
            double[][] HalvesOf(int[] row) => [law.HalfMeans(row), law.HalfMeans(Array.ConvertAll(row, loss => loss * loss))];
            double Variance(TermRule rule)
            {
                var moments = Array.ConvertAll(law.Table, row =>
                {
                    var halves = HalvesOf(row);
                    var firsts =
                        Array.ConvertAll(halves, output => output.SelectMany(first => output.Select(_ => first)).ToArray());
                    var seconds = Array.ConvertAll(halves, output => output.SelectMany(_ => output).ToArray());
                    var (sum, squares) = new ScenarioDetails(firsts, seconds, []).Sums(rule, 0.5, F, 0);
                    return (Mean: sum / firsts[0].Length, Square: squares / firsts[0].Length);
                });
                return moments.Average(row => row.Square) - Math.Pow(moments.Average(row => row.Mean), 2);
            }

            var conditional = law.Table.Average(row => ScenarioDetails.Apply(F, HalvesOf(row)).PopulationVariance());
            Assert.Equal(conditional / 2, Variance(TermRule.Standard) - Variance(TermRule.Antithetic()), Close.Rounding);
        });

    [Property]
    public Property Corollary_1_for_an_indicator_the_saving_is_half_the_mean_of_p_times_1_less_p() =>
        Prop.ForAll(DiscreteLaw.Laws(), Any.Whole(0, 12 * DiscreteLaw.Largest), (law, twelfths) =>
        {
            var threshold = (twelfths + 0.5) / 12;
            var chances = law.Table.Select(row => law.HalfMeans(row).Average(mean => mean <= threshold ? 1.0 : 0));
            var saving = Saving(law, Target.Cdf(threshold).Payoff(threshold));
            Assert.Equal(chances.Average(p => p * (1 - p)) / 2, saving, Close.Rounding);
        });

    // The paper asks only that F depend on X. That is too little: a table of constant rows saves nothing.
    [Property(MaxTest = 200)]
    public Property Theorem_1_nothing_is_saved_just_when_the_scenario_settles_Y() =>
        Prop.ForAll(DiscreteLaw.Laws(), Any.Whole(0, DiscreteLaw.Largest), (law, cut) =>
        {
            var f = Target.Excess(cut).Payoff(cut);
            var settled = law.Table.All(row => law.HalfMeans(row).Select(f).Distinct().Count() == 1);
            Assert.Equal(settled, Saving(law, f) < Close.Rounding);
        });

    [Property]
    public Property Both_differences_have_the_mean_that_makes_the_levels_telescope() =>
        Prop.ForAll(DiscreteLaw.Laws(), DiscreteLaw.Functions(), (law, values) =>
        {
            var f = law.Function(values);
            var step = law.Moments(TermRule.Plain, f).Mean - law.Table.Average(row => law.HalfMeans(row).Average(f));
            Assert.Equal(step, law.Moments(TermRule.Standard, f).Mean, Close.Rounding);
            Assert.Equal(step, law.Moments(TermRule.Antithetic(), f).Mean, Close.Rounding);
        });

    [Property]
    public Property An_antithetic_difference_vanishes_where_f_is_linear_even_with_unequal_halves() =>
        Prop.ForAll(Any.List(Any.Whole(-50, 50), 4, 4), Any.Whole(2, 9), (numbers, paths) =>
        {
            var rows = new HalfMeans([numbers[0]], [numbers[1]], (double)(paths / 2) / paths);
            double Line(double loss) => numbers[2] + (numbers[3] * loss);
            var term = TermRule.Antithetic(rows.FirstShare).Apply(Line, rows.Mean(0), numbers[0], numbers[1]);
            Assert.Equal(0, term, Close.Rounding);
        });

    [Property(MaxTest = 12)]
    public Property Theorem_1_holds_in_the_sampler_whose_differences_have_the_exact_moments() =>
        Prop.ForAll(DiscreteLaw.Laws(), DiscreteLaw.Functions(), (law, values) =>
        {
            const int scenarios = 16_384;
            var f = law.Function(values);
            foreach (var differences in Enum.GetValues<Differences>())
            {
                var rule = differences == Differences.Standard ? TermRule.Standard : TermRule.Antithetic();
                var plan = Plan.ByHand(law.N, [2, scenarios], new() { Differences = differences }).OrThrow();
                var seen = law.Model().Sample(plan, [Target.Expectation(f)], seed: 1, new() { Threads = 1 }).LevelMeans[1];
                var (mean, variance, fourth) = law.Moments(rule, f);
                var spread = fourth - (variance * variance * (scenarios - 3) / (scenarios - 1));
                Assert.Equal(mean, seen.Mean, Allowance(variance / scenarios));
                Assert.Equal(variance, seen.Variance.Value, Allowance(spread / scenarios));
            }
        });

    private static double Allowance(double variance) => (Close.StandardErrors * Math.Sqrt(variance)) + Close.Rounding;

    private static double Saving(DiscreteLaw law, Func<double, double> f) =>
        law.Moments(TermRule.Standard, f).Variance - law.Moments(TermRule.Antithetic(), f).Variance;
}
