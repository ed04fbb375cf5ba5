using MathNet.Numerics.Distributions;
using Mlmc;
using Mlmc.Attribution;
using Mlmc.Reports;
using Unit.Estimation;
using Unit.Jobs;
using Unit.Tables;

namespace Unit.Outputs;

public class ScenarioTests : Scratch
{
    /// <summary>Four standard errors of a mean over a few hundred scenarios, in the factor's own deviations.</summary>
    private const double Tolerance = 0.2;

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Factors_come_in_their_own_units_and_percentiles(bool isScalar)
    {
        var result = (isScalar ? TwoLines.Scalar : (Model)TwoLines.Traced).Estimate(TwoLines.Targets, Goal.Rmse(0.005), 1);
        Assert.All(result.Estimates, estimate =>
        {
            var (one, two) = (estimate.Factors[0], estimate.Factors[1]);
            Assert.Equal(("one", "two"), (one.Name, two.Name));
            Assert.Equal(100 + (6 * estimate.Value), one.Value, 10 * Tolerance);
            Assert.Equal(0.8 * estimate.Value, two.Value, Tolerance);
            Assert.Equal(two.Value, Normal.InvCDF(0, 1, two.Percentile), Tolerance);
            Assert.Empty(estimate.Regions);
        });
    }

    // The second factor is 0.8 of the first draw and 0.6 of the second, so neither draw is as far out as it is.
    [Fact]
    public void A_correlated_factor_is_placed_by_its_own_law_and_not_by_its_draw()
    {
        var correlation = CorrelationMatrix.Create([[1, 0.8], [0.8, 1]]);
        var model = NestedModel.Create(
            draw => draw.Factor("spread", Real.Exp(draw.CorrelatedNormals(correlation)[1])),
            (spread, draw) => Real.Log(spread) + draw.Normal());
        var spread = Assert.Single(model.Estimate(Toy.Var, Goal.Rmse(0.005), 1).Estimates[0].Factors);
        Assert.Equal(Toy.Quantile, Normal.InvCDF(0, 1, spread.Percentile), Tolerance);
    }

    [Theory]
    [InlineData(Method.Tail)]
    [InlineData(Method.Ml2r)]
    public void Without_names_all_the_draws_that_matter_are_listed_and_no_other(Method method)
    {
        var model = NestedModel.Create(
            draw => Real.Sum(Enumerable.Range(0, 24).Select(_ => draw.Normal()).ToArray()[..16]) / 4,
            (y, draw) => y + draw.Normal());
        var factors = model.Estimate(Target.ValueAtRisk(0.95), Goal.Rmse(0.007), 1, new() { Method = method })
            .Estimates[0].Factors;
        Assert.Equal(Enumerable.Range(1, 16).Select(at => $"draw {at}"), factors.Select(factor => factor.Name));
        Assert.Equal(Normal.InvCDF(0, 1, 0.95) / 4, factors.Average(factor => factor.Value), Tolerance / 4);
    }

    [Fact]
    public void The_draws_of_a_thinned_sample_are_those_of_its_own_scenarios()
    {
        var model = NestedModel.CreateMany(
            draw => (A: draw.Normal(), B: draw.Normal()), (y, draw) => [y.A + draw.Normal(), y.B], TwoLines.Names);
        var plan = Plan.ByHand(32, [300_000], new() { Method = Method.Nested }).ThrowIfFail();
        model.Sample(plan, [Toy.Var], 1, new() { Job = Dir });
        var result = Job.Open(Dir).Merge();
        Assert.InRange(result.Listing.Rows.Count(), 1, 299_999);
        Assert.All(result.Listing.Rows, row => Assert.Equal(row.Values[1], row.Values[3]));
        Assert.Equal([result.Value / 2, result.Value / 2], result.Estimates[0].Factors.Select(factor => factor.Value), IsNear);
    }

    [Fact]
    public void A_rare_event_with_no_effect_lies_in_the_middle()
    {
        var model = NestedModel.Create(
            draw => (Y: draw.Normal(), Idle: draw.Factor("idle", draw.Bernoulli(0.02))),
            (scenario, draw) => scenario.Y + draw.Normal());
        Assert.Equal(0.5, Assert.Single(model.Estimate(Toy.Var, seed: 1).Estimates[0].Factors).Percentile, Tolerance / 4);
    }

    // On a sphere in three dimensions each coordinate is uniform.
    [Fact]
    public void A_tail_all_around_the_centre_shows_in_the_ranges()
    {
        var model = NestedModel.Create(
            draw => Real.Sqrt(Real.Sum(Enumerable.Range(0, 3).Select(_ => Real.Pow(draw.Normal(), 2)))),
            (y, draw) => y + draw.Normal());
        var result = model.Estimate(Toy.Var, Goal.Rmse(0.005), 1);
        var (estimate, section) = (result.Estimates[0], new ExplanationSections(result, new()).Sections(inReport: true).Last());
        Assert.Equal(3, estimate.Factors.Length);
        Assert.Contains(section.Notes, note => note.Contains("not typical of draw 1, draw 2, draw 3", StringComparison.Ordinal));
        Assert.All(estimate.Factors, factor =>
            Assert.Equal([-0.8 * estimate.Value, 0.8 * estimate.Value], [factor.P10, factor.P90], IsNear));
    }

    [Fact]
    public void A_tables_shortfall_at_a_cap_keeps_its_ranges()
    {
        var result = NestedModel.OnTable(new ToyTable(5000).Table, (row, _) => Real.Min(row["a"], 1.5)).Estimate(Toy.Es, seed: 1);
        Assert.Equal(2, result.Estimates[0].Factors.Length);
        Assert.All(result.Estimates[0].Factors, factor => Assert.InRange(factor.Value, factor.P10, factor.P90));
        Assert.InRange(result.UnseenPathProbability.Value, 3.0 / result.InnerSamples, 1);
    }

    [Fact]
    public void A_large_tables_pattern_does_not_distort_its_percentiles()
    {
        var table = ScenarioTable.Create(["regime"], [.. Enumerable.Range(0, 200_000).Select(row => new double[] { row % 10 })]);
        Assert.Equal(0.95, FactorSpace.Of(table).LevelOf(0, 9), 4 * Math.Sqrt(0.95 * 0.05 / 20_000));
    }

    [Fact]
    public void Separate_regions_are_shown_each_with_its_share()
    {
        // The loss passes v where Y is above v, or below -v - 0.4, so the regions' shares are as the normal density there.
        var model = NestedModel.Create(
            draw => (Y: draw.Factor("y", draw.Normal()), Idle: draw.Factor("idle", draw.Bernoulli(0.5))),
            (scenario, draw) => Real.Max(scenario.Y, -scenario.Y - 0.4) + draw.Normal());
        var estimate = model.Estimate(Toy.Var, Goal.Rmse(0.004), 1).Estimates[0];
        double[] places = [estimate.Value, -estimate.Value - 0.4];
        Assert.Equal(2, estimate.Regions.Length);
        Assert.All(estimate.Regions, (region, at) =>
        {
            Assert.Equal(places[at], region.Factors[0].Value, Tolerance);
            Assert.Equal(
                Normal.PDF(0, 1, places[at]) / places.Sum(place => Normal.PDF(0, 1, place)), region.Share, Tolerance / 2);
        });
    }

    [Fact]
    public void Two_regions_that_no_single_draw_shows_are_found_among_many_draws()
    {
        var model = NestedModel.Create(
            draw => Real.Abs(Real.Sum(Enumerable.Range(0, 64).Select(_ => draw.Normal())) / 8), (y, draw) => y + draw.Normal());
        var estimate = model.Estimate(Toy.Var, Goal.Rmse(0.005), 1).Estimates[0];
        var sums = estimate.Regions.Select(region => region.Factors.Average(factor => 8 * factor.Value)).Order();
        Assert.Equal([-estimate.Value, estimate.Value], sums, IsNear);
    }

    [Fact]
    public void Six_regions_in_three_factors_are_all_found()
    {
        var model = NestedModel.Create(
            draw => Real.Max(Real.Abs(draw.Normal()), Real.Max(Real.Abs(draw.Normal()), Real.Abs(draw.Normal()))),
            (y, draw) => y + draw.Normal());
        var regions = model.Estimate(Toy.Var, Goal.Rmse(0.003), 1).Estimates[0].Regions;
        var extremes = regions.Select(region => region.Factors.MaxBy(factor => Math.Abs(factor.Value)));
        Assert.Equal((6, 6), (regions.Length, extremes.DistinctBy(factor => (factor.Name, factor.Value > 0)).Count()));
    }

    [Fact]
    public void One_cloud_of_skewed_and_dependent_factors_is_not_split() => Assert.All(
        BuiltInModel.Create("insurer").Model.Estimate(TwoLines.Targets, seed: 1).Estimates,
        estimate => Assert.Empty(estimate.Regions));

    private static bool IsNear(double one, double other) => Math.Abs(one - other) < Tolerance;
}
