using System.Numerics;
using FsCheck;
using FsCheck.Fluent;
using FsCheck.Xunit;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using Mlmc;
using Mlmc.Planning;
using Properties.Generators;

namespace Properties;

/// <summary>The weights of ML2R, and the estimator that they make.</summary>
[Properties(Replay = Any.Replay, QuietOnSuccess = true)]
public class WeightProperties
{
    // The mean of K paths has the variance 1 + 4 / K, so E[mean²] has a bias of the first order and no other.
    private static readonly NestedModel Noisy = NestedModel.Create(draw => draw.Normal(), (x, draw) => x + (2 * draw.Normal()));

    private static readonly Target Square = Target.Expectation(loss => loss * loss);

    private static Arbitrary<double> Alphas => Any.Of(1, 2, 0.5, 0.75, 1.3, 3);

    [Property]
    public Property The_weights_sum_to_1_and_a_level_carries_those_from_it_up() =>
        Prop.ForAll(Alphas, Any.Whole(1, 30), (alpha, levels) =>
        {
            var (w, ofLevels) = (Weights.Extrapolation(alpha, levels), Weights.OfLevels(alpha, levels));
            Close.Equal(1, w.Sum());
            for (var level = 0; level < levels; level++) Assert.Equal(w.Skip(level).Sum(), ofLevels[level], Close.Rounding);
        });

    // A solver loses digits with the condition number, which the closed form doesn't.
    [Property]
    public Property The_weights_are_what_a_solver_finds_for_the_Vandermonde_system() =>
        Prop.ForAll(Alphas, Any.Whole(1, 5), (alpha, levels) =>
        {
            var system = CreateMatrix.Dense(levels, levels, (k, j) => Math.Pow(2, -alpha * j * k));
            var solved = system.Solve(CreateVector.Dense(levels, k => k == 0 ? 1.0 : 0));
            var gap = solved - CreateVector.DenseOfEnumerable(Weights.Extrapolation(alpha, levels));
            Close.AtMost(1e-14 * system.ConditionNumber(), gap.L2Norm() / solved.L2Norm());
        });

    [Property(MaxTest = 30)]
    public Property The_weights_are_the_exact_rationals_of_Cramers_rule() =>
        Prop.ForAll(Any.Whole(1, 3), Any.Whole(1, 9), (alpha, levels) =>
        {
            // Equation k is multiplied by 2^(αk(R − 1)), which makes its entries whole.
            BigInteger Determinant(int replaced) => Bareiss(
            [
                .. Enumerable.Range(0, levels).Select(k => Enumerable.Range(0, levels)
                    .Select(j => j != replaced ? BigInteger.One << (alpha * k * (levels - 1 - j)) : k == 0 ? 1 : 0).ToArray()),
            ]);
            foreach (var (j, weight) in Weights.Extrapolation(alpha, levels).Index())
            {
                Close.Equal((double)Determinant(j) / (double)Determinant(-1), weight, 1e-14);
            }
        });

    [Property]
    public Property The_weights_cancel_any_bias_polynomial_below_order_R() =>
        Prop.ForAll(Alphas, Any.List(Any.Whole(-100, 100), 1, 10), Any.Whole(1, 50), (alpha, coefficients, k) =>
        {
            double Biased(double paths) => coefficients.Select((c, order) => c / Math.Pow(paths, alpha * order)).Sum();
            Assert.Equal(coefficients[0], Expected(Method.Ml2r, alpha, k, coefficients.Length, Biased), Close.Rounding);
        });

    [Property]
    public Property The_bias_proxy_is_what_is_left_of_the_first_order_that_a_method_keeps() =>
        Prop.ForAll(Setting.For(Method.Ml2r, Method.Mlmc), Any.Whole(1, 4), Any.Whole(1, 50), (setting, levels, k) =>
        {
            var (constants, order) = (setting.Constants, setting.Method == Method.Ml2r ? levels : 1);
            var coefficient = Math.Abs(constants.C1) * Math.Pow(constants.Growth, order - 1);
            var left = Expected(setting.Method, constants.Alpha, k, levels, paths => Math.Pow(paths, -constants.Alpha * order));
            Close.Equal(coefficient * left, (order % 2 == 1 ? 1 : -1) * setting.Proxies(levels).Bias(k));
        });

    [Property(MaxTest = 4)]
    public Property Proposition_1_the_estimators_variance_is_the_sum_over_its_levels() =>
        Prop.ForAll(Any.Whole(1, 4), Any.List(Any.Whole(16, 48), 2, 4), (k, scenarios) =>
        {
            const int runs = 250;
            var plan = Plan.ByHand(k, [.. scenarios.Select(count => (long)count)]).OrThrow();
            var results = Enumerable.Range(1, runs)
                .Select(seed => Noisy.Sample(plan, [Square], seed, new() { Threads = 1 })).ToArray();

            // A normal's square has twice its variance squared. Above level 1, the term is −(half the halves' gap)².
            double Variance(int r) => 2 * Math.Pow((r == 0 ? 1 : 0) + (4.0 / plan.Levels[r].Inner), 2);
            var exact = plan.Weights.Select((weight, r) => weight * weight * Variance(r) / scenarios[r]).Sum();
            AssertMean(1, [.. results.Select(result => result.Value)]);
            AssertMean(exact, [.. results.Select(result => Math.Pow(result.Value - 1, 2))]);
            AssertMean(exact, [.. results.Select(result => Math.Pow(result.StandardError.Value, 2))]);
        });

    [Property(MaxTest = 20)]
    public Property With_one_level_every_method_is_nested_Monte_Carlo() =>
        Prop.ForAll(Setting.For(Method.Ml2r, Method.Mlmc), Any.Whole(1, 20), Any.Whole(2, 200), (setting, k, scenarios) =>
        {
            var nested = setting with { Method = Method.Nested };
            Assert.Equal(nested.Proxies(1).ErrorFor(k, 1e6), setting.Proxies(1).ErrorFor(k, 1e6));
            Estimate[] Run(Method method) =>
            [
                .. Noisy.Sample(
                    Plan.ByHand(k, [scenarios], new() { Method = method }).OrThrow(),
                    [Square, Target.Cdf(1), Target.ValueAtRisk(0.9)],
                    seed: 1,
                    new() { Threads = 1 }).Estimates,
            ];
            Assert.Equal(Run(Method.Nested), Run(setting.Method));
        });

    /// <summary>The estimator's expectation, given that of f(the mean of some paths).</summary>
    private static double Expected(Method method, double alpha, int k, int levels, Func<double, double> at) =>
        Weights.For(method, alpha, levels)
            .Select((weight, r) => weight * (at(ErrorProxies.Paths(k, r)) - (r == 0 ? 0 : at(ErrorProxies.Paths(k, r - 1)))))
                .Sum();

    private static void AssertMean(double expected, double[] sample) =>
        Assert.Equal(expected, sample.Mean(), Close.StandardErrors * sample.StandardDeviation() / Math.Sqrt(sample.Length));

    /// <summary>A determinant by elimination in whole numbers. The leading minors of these matrices are never 0.</summary>
    private static BigInteger Bareiss(BigInteger[][] rows)
    {
        var last = BigInteger.One;
        for (var pivot = 0; pivot < rows.Length; last = rows[pivot][pivot], pivot++)
        {
            foreach (var row in rows[(pivot + 1)..])
            {
                for (var j = pivot + 1; j < row.Length; j++)
                {
                    row[j] = ((row[j] * rows[pivot][pivot]) - (row[pivot] * rows[pivot][j])) / last;
                }
            }
        }

        return last;
    }
}
