using MathNet.Numerics.Distributions;
using MathNet.Numerics.Integration;
using Mlmc.Proposals;
using static Properties.Exact.KnownLaw;

namespace Properties.Exact;

public class ProposalFitTests
{
    // Beyond 2, a normal averages φ(2) / Φ(−2), with a deviation of 0.34, which the floor on the scale replaces.
    [Fact]
    public void One_region_gets_one_cluster_at_its_mean()
    {
        var cluster = Assert.Single(ProposalFit.Clusters(Tail(500, _ => 1), [1, 0]));
        Assert.Equal(Normal.PDF(0, 1, 2) / Above(2), cluster.Shift, 0.005);
        Assert.Equal((1, 0.75), (Math.Round(cluster.Direction[0], 3), cluster.Along));
        Assert.Equal(1, cluster.Across, 0.02);
    }

    [Fact]
    public void Two_regions_get_a_cluster_each_with_shares_as_the_roots_of_their_masses()
    {
        var clusters = ProposalFit.Clusters(Tail(1000, row => row % 5 == 0 ? -1 : 1), [1, 0])
            .OrderBy(one => one.Direction[0]).ToArray();
        Assert.Equal([-1, 1], clusters.Select(cluster => Math.Round(cluster.Direction[0], 2)));
        Assert.Equal(Math.Sqrt(0.8 / 0.2), clusters[1].Share / clusters[0].Share, 0.01);
    }

    [Fact]
    public void A_single_stray_hit_gets_a_region_until_a_round_shows_that_it_holds_nothing()
    {
        var tail = Tail(500, _ => 1);
        double[] stray = [0, 5];
        var regions = TailRegions.Of([stray, .. tail.Points.Select(point => new[] { 2 * point[0], 2 * point[1] })], 2, [1, 0]);
        double WeightUnder(TailRegions some) => new MixtureDensity(ProposalFit.WithUnshifted(some.Clusters)).Weight(stray);
        Assert.InRange(WeightUnder(regions), 0, 0.01);
        Assert.InRange(WeightUnder(regions.Holding(new([[4, 0], [4.5, -1]], [1, 1]))), 5, 10);
    }

    [Fact]
    public void A_sharpened_proposal_is_still_a_density_and_its_weights_undo_it()
    {
        var near = new WeightedPoints([[1.9], [2.0], [2.1]], [1, 1, 1]);
        var proposal = new Proposal(ProposalFit.WithUnshifted(ProposalFit.Sharpened([new(1, [1], 2.4, 0.75)], near)));
        var density = new MixtureDensity(proposal.Components);
        double Integral(Func<double, double> f, double from) =>
            SimpsonRule.IntegrateComposite(x => f(x) * proposal.MarginalDensity(0, x), from, 9, 4000);
        Assert.Equal(1, Integral(_ => 1, -9), 1e-9);
        Assert.Equal(Above(2), Integral(x => density.Weight([x]), 2), 1e-9);
        Assert.True(proposal.MarginalDensity(0, 2) > 3 * Normal.PDF(2.4, 0.75, 2));
    }

    /// <summary>Two normals, of which the first lies beyond 2 on the side that a function of the row picks.</summary>
    private static WeightedPoints Tail(int count, Func<int, int> side) => new(
        [.. Enumerable.Range(0, count).Select(row =>
            new[] { -side(row) * Quantile(Above(2) * (row + 0.5) / count), Spread(row, 0) })],
        [.. Enumerable.Repeat(1.0, count)]);
}
