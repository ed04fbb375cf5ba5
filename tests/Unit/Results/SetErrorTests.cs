using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using Mlmc;
using Mlmc.Methods.Files;
using Mlmc.Results;

namespace Unit.Results;

/// <summary>The scenarios are a standard normal law's quantiles, and all of them get one set of inner numbers.</summary>
public class SetErrorTests
{
    private const int Scenarios = 4000;

    private static readonly double[] Outer =
        [.. Enumerable.Range(0, Scenarios).Select(at => Normal.InvCDF(0, 1, (at + 0.5) / Scenarios))];

    /// <summary>Its pairs have the means 0.3, 0.5, −0.1 and 0.1, which aren't skewed.</summary>
    private static readonly double[] Set = [0.9, -0.3, 0.4, 0.6, -0.5, 0.3, 0.1, 0.1];

    private static readonly double SetMean = Set.Average(), SetError = Math.Sqrt(0.2 / 3 / 4);
    private static readonly Target Var = Target.ValueAtRisk(0.95);

    [Theory]
    [InlineData(TargetKind.ValueAtRisk, 0.95)]
    [InlineData(TargetKind.ValueAtRisk, 0.02)]
    [InlineData(TargetKind.ExpectedShortfall, 0.95)]
    public void A_shift_of_all_scenarios_gets_Students_interval_and_no_correction(TargetKind kind, double level)
    {
        var target = Target.Of(kind, level);
        var (shared, exact) = (Read(target, Shifted(Set)), Read(target, Shifted([0, 0]) with { SharedPaths = null }));
        Assert.Equal(SetError, shared.SetError.Value, 1e-12);
        Assert.Equal(exact.Value + SetMean, shared.Value, 1e-9);
        Assert.Null(exact.SetError);
        var reach = StudentT.InvCDF(0, 1, 3, 0.975) * SetError;
        Assert.Equal(double.Hypot(exact.Value - exact.Low, reach), shared.Value - shared.Low, 1e-3);
        Assert.Equal(double.Hypot(exact.High - exact.Value, reach), shared.High - shared.Value, 1e-3);
    }

    [Theory]
    [InlineData(TargetKind.Exceedance, 2)]
    [InlineData(TargetKind.Cdf, 2)]
    [InlineData(TargetKind.Cdf, -2)]
    [InlineData(TargetKind.Excess, 2)]
    public void A_probability_or_an_excess_has_its_error_in_its_own_unit(TargetKind kind, double threshold)
    {
        var target = Target.Of(kind, threshold);
        double At(double shift) => Outer.Average(loss => target.Payoff(threshold)(loss + shift));
        var estimate = Read(target, Shifted(Set));
        Assert.Equal(Math.Abs(At(SetMean + SetError) - At(SetMean - SetError)) / 2, estimate.SetError.Value, 1e-9);
        Assert.InRange(At(0), estimate.Low, estimate.High);
        Assert.InRange(estimate.Low, 0, estimate.Value);
    }

    [Fact]
    public void A_threshold_that_no_scenario_reaches_may_still_be_within_the_sets_reach()
    {
        var estimate = Read(Target.Exceedance(2), Shifted([-3, -3, -1, -1]));
        Assert.Equal((0, 0), (estimate.Value, estimate.Low));
        Assert.InRange(estimate.High, Normal.CDF(0, 1, -2), 1);
    }

    [Fact]
    public void Only_the_scenarios_that_decide_a_target_count()
    {
        var sample = Of(Outer, Set, (outer, inner) => outer + (outer > 1 ? 0.1 * inner : 0));
        Assert.Equal(0.1 * SetError, Read(Var, sample).SetError.Value, 1e-12);
        Assert.Equal(0.1 * SetError, Read(Target.ExpectedShortfall(0.95), sample).SetError.Value, 1e-12);
        Assert.Equal(0, Read(Target.ValueAtRisk(0.3), sample).SetError.Value, 1e-12);
    }

    [Fact]
    public void Antithetic_neighbours_that_cancel_leave_no_error() =>
        Assert.Equal(0, Read(Var, Shifted([1, -1, 0.25, -0.25, -2, 2])).SetError.Value, 1e-12);

    [Theory]
    [InlineData(new[] { 1.0, 2 }, 0.5)]
    [InlineData(new[] { 0.0, 2, 4 }, 1.4142135624)]
    [InlineData(new[] { 0.0, 1, 1, 0 }, 0.2886751346)]
    public void Few_values_count_apart_too_and_an_odd_one_counts_alone(double[] set, double error) =>
        Assert.Equal(error, Read(Var, Shifted(set)).SetError.Value, 1e-9);

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void A_skewed_set_reaches_further_towards_its_long_tail(int sign)
    {
        var estimate = Read(Target.Mean, Shifted([0, 0, 0, 0, 0, 0, 0, 0, sign, sign]));
        var (down, up) = (estimate.Value - estimate.Low, estimate.High - estimate.Value);
        Assert.True(sign * (up - down) > estimate.SetError, $"{estimate}");
    }

    [Fact]
    public void Targets_that_are_read_later_get_the_same_interval()
    {
        ExternalSample[] files = [Shifted(Set[..4]), Shifted(Set)];
        foreach (var levels in new[] { files[..1], files })
        {
            var result = Estimator.Read(levels, [Target.Cdf(0)], null, 0).OrThrow();
            var (direct, later) = (Read(Var, levels), result.Read(Target.Excess(1)).Read(Var).Estimates[0]);
            Assert.Equal((direct.SetError, direct.Low, direct.High), (later.SetError, later.Low, later.High));
        }
    }

    [Fact]
    public void An_expectation_has_the_error_that_its_slope_gives()
    {
        Assert.Equal(SetError, Read(Target.Mean, Shifted(Set)).SetError.Value, 1e-9);
        Assert.Equal(3 * SetError, Read(Target.Expectation(loss => -3 * loss), Shifted(Set)).SetError.Value, 1e-9);
    }

    [Fact]
    public void A_function_is_never_asked_for_a_loss_outside_the_files_range()
    {
        var sample = Of(Outer, Set, (outer, inner) => Math.Max(outer + inner, 0));
        var most = sample.SharedPaths.Max();
        var estimate = Read(Target.Expectation(loss => loss <= most ? Math.Sqrt(loss) : double.NaN), sample);
        Assert.InRange(Outer.Average(outer => Math.Sqrt(Set.Average(z => Math.Max(outer + z, 0)))), estimate.Low, estimate.High);
    }

    [Fact]
    public void Weights_choose_the_deciding_scenarios()
    {
        // The scenarios are drawn around 2. Without their weights the VaR would lie at 3.6, where there is no noise.
        double[] moved = [.. Outer.Select(outer => outer + 2)], weights = [.. moved.Select(outer => Math.Exp(-2 * outer))];
        var total = weights.Sum();
        var sample = Of(moved, Set, (outer, inner) => outer + (outer < 3 ? 0.1 * inner : 0)) with
        {
            Weights = Array.ConvertAll(weights, weight => weight / total),
        };
        Assert.Equal(0.1 * SetError, Read(Var, sample).SetError.Value, 1e-12);
    }

    [Fact]
    public void Of_several_files_the_first_ones_set_moves_the_result()
    {
        var estimate = Read(Var, Shifted(Set), Shifted([.. Set, .. Set.Select(inner => 5 * inner)]));

        // With two levels, rounding can move the crossing as far as a neighbour of the 3,800th scenario.
        Assert.InRange(estimate.Value - SetMean, Outer[3798], Outer[3800]);
        Assert.Equal(SetError, estimate.SetError.Value, 1e-12);
    }

    [Fact]
    public void A_first_file_of_single_values_takes_its_error_from_the_next()
    {
        var single = new ExternalSample("single", 4, new(Outer, Outer, 1), new ulong[Scenarios]);
        Assert.Equal(Math.Sqrt(2) * SetError, Read(Var, single, Shifted(Set)).SetError.Value, 1e-12);
    }

    [Fact]
    public void Each_scenarios_own_noise_is_still_corrected_for()
    {
        var random = new Random(1);
        var halves = Of(Outer, Set, (outer, inner) => outer + (10 * inner) + Normal.Sample(random, 0, 2)).Halves;
        var centred = CommonShift.RemovedFrom(halves);
        Assert.All(Enumerable.Range(0, Scenarios), row => Assert.Equal(halves.Mean(row), centred.Mean(row), 1e-12));

        // A half's mean has the variance 1, and so a gap has 2. A variance of n values is good to √(2 / n).
        var gaps = centred.First.Zip(centred.Second, (one, other) => one - other);
        Assert.Equal(2, Math.Pow(gaps.RootMeanSquare(), 2), 4 * 2 * Math.Sqrt(2.0 / Scenarios));
    }

    [Fact]
    public void The_next_plan_is_for_scenarios_with_their_own_paths()
    {
        Plan PlanOf(ExternalSample sample) => Estimator.Read([sample], [Var], Goal.Rmse(0.01), 0).OrThrow().NextPlan;
        var plan = PlanOf(Shifted(Set));
        Assert.NotNull(plan);
        Assert.Equal(PlanOf(Shifted(Set) with { SharedPaths = null }), plan);
    }

    private static Estimate Read(Target target, params ExternalSample[] levels) =>
        Estimator.Read(levels, [target], null, 0).OrThrow().Estimates[0];

    private static ExternalSample Shifted(double[] set) => Of(Outer, set, (outer, inner) => outer + inner);

    private static ExternalSample Of(double[] scenarios, double[] set, Func<double, double, double> loss)
    {
        var rows = Array.ConvertAll(scenarios, outer => Array.ConvertAll(set, inner => loss(outer, inner)));
        bool IsFirst(int rank) => set.Length == 2 ? rank == 0 : rank % 4 < 2;
        double[] Half(bool isFirst) => Array.ConvertAll(rows, row => row.Where((_, rank) => IsFirst(rank) == isFirst).Average());
        var share = Enumerable.Range(0, set.Length).Average(rank => IsFirst(rank) ? 1.0 : 0);
        return new("set", set.Length, new(Half(true), Half(false), share), new ulong[scenarios.Length])
        {
            SharedPaths = [.. rows.SelectMany(row => row)],
        };
    }
}
