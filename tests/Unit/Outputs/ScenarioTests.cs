using MathNet.Numerics.Distributions;
using Mlmc;
using Unit.Estimation;

namespace Unit.Outputs;

public class ScenarioTests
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
        Assert.Equal([-estimate.Value, estimate.Value], sums, (one, other) => Math.Abs(one - other) < Tolerance);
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
}
