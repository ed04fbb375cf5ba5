using Mlmc;
using Mlmc.Methods.Files;
using Mlmc.Samples;
using Mlmc.Tallies;

namespace Properties.Exact;

/// <summary>Grids for a million scenarios, whose opening holds the losses 1 to 1000.</summary>
public class GridPlacementTests
{
    [Fact]
    public void Even_bins_cover_the_bulk_and_growing_ones_the_far_tails()
    {
        var grid = Place(Hand.Ladder(1000));
        var furthest = (998 - 2) / 16.0 * (Math.Pow(1.05, 256) - 1);
        AssertEven(grid, 2, 998, 256);
        Assert.Equal((500, 257 + 512 + 2), (grid.Centre, grid.Edges.Length));
        Assert.Equal(2 - furthest, grid.Edges[0], 1e-6);
        Assert.Equal(998 + furthest, grid.Edges[^1], 1e-6);
    }

    [Fact]
    public void A_threshold_is_an_edge_with_bins_for_three_widths_around_it()
    {
        var grid = Place(Hand.Ladder(1000), Target.Exceedance(900.3), Target.Expectation(Math.Sqrt));
        Assert.Contains(900.3, grid.Edges.ToArray());
        Assert.DoesNotContain(0, grid.Edges.ToArray());
        AssertEven(grid, 850 - (3 * Hand.TenthScale), 934 + (3 * Hand.TenthScale), 512);
    }

    [Fact]
    public void A_weighted_opening_shows_the_width_at_the_threshold_however_deep()
    {
        var rows = Hand.Ladder(1000) with { Weights = [.. Enumerable.Repeat(0.001, 1000)] };
        var width = (933 - 849) / Math.Log(2.25);
        AssertEven(Place(rows, Target.Exceedance(899.5)), 849 - (3 * width), 933 + (3 * width), 512);
    }

    // Five standard errors and 2% of the tail make 49.5 scenarios.
    [Theory]
    [InlineData(0.9, 900)]
    [InlineData(0.1, 100)]
    public void The_finest_bins_span_five_standard_errors_of_a_quantile(double level, double quantile)
    {
        var grid = Place(Hand.Ladder(1000), Target.ValueAtRisk(level), Target.ExpectedShortfall(level));
        Assert.Equal(quantile, grid.Centre);
        AssertEven(grid, quantile - 49, quantile + 50, 8192);
        Assert.InRange(grid.Bins, 8192, 10_000);
    }

    [Fact]
    public void Many_quantiles_share_the_bins_of_four()
    {
        var grid = Place(Hand.Ladder(1000), [.. Hand.Ranks(8).Select(tenth => Target.ValueAtRisk(tenth / 10))]);
        AssertEven(grid, 100 - 49, 100 + 50, 4096);
        Assert.InRange(grid.Bins, 8 * 4096, 10 * 4096);
    }

    // The width is read where ten scenarios lie beyond, and each factor of e past that adds two widths.
    [Theory]
    [InlineData(0.9999, 985, 994, 0, 1)]
    [InlineData(0.0001, 7, 15, 1, 0)]
    public void A_quantile_beyond_the_opening_is_sought_further_out(double level, int low, int high, int down, int up)
    {
        var width = (high - low) / Math.Log(2.25);
        var further = 2 * width * Math.Log(100);
        var grid = Place(Hand.Ladder(1000), Target.ValueAtRisk(level));
        AssertEven(grid, low - (3 * width) - (down * further), high + (3 * width) + (up * further), 2 * 8192);
    }

    [Fact]
    public void The_512_losses_that_repeat_most_get_bins_of_their_own()
    {
        double[] twice = [.. Hand.Ranks(600), .. Hand.Ranks(600)];
        var grid = Place(Hand.Around([0.3, .. twice, 700.3, 700.3, 700.3]));
        bool Alone(double loss) => grid.Edges.Contains(loss) && grid.Edges.Contains(Math.BitDecrement(loss));
        Assert.Equal((true, 511), (Alone(700.3), Hand.Ranks(600).Count(Alone)));
        Assert.DoesNotContain(Math.BitDecrement(900.0), Place(Hand.Ladder(1000)).Edges.ToArray());
    }

    // Four standard errors at 90% are 37.9 scenarios.
    [Fact]
    public void A_sample_at_hand_gets_an_edge_at_every_loss_near_a_quantile()
    {
        var rows = Hand.Around(Hand.Ranks(1000).Select(Math.Sqrt));
        var plan = Hand.PlanOf(rows);
        var grid = ExactQuantileGrid.Place(new(plan, [Target.ValueAtRisk(0.9), Target.Cdf(0.5)]), [new("a", plan.K, rows, [])]);
        var ranks = Enumerable.Range(400, 590).Where(rank => grid.Edges.Contains(Math.Sqrt(rank)));
        Assert.Equal([851, .. Enumerable.Range(863, 76), 950], ranks);
        Assert.Equal(30, grid.Centre);
    }

    private static Grid Place(HalfMeans opening, params Target[] targets)
    {
        HalfMeans Part(Range range) => new(opening.First[range], opening.Second[range], 0.5, opening.Weights?[range]);
        var layout = new TallySchema(Hand.PlanOf(opening) with { Levels = [new(1_000_000, Hand.Paths)] }, [.. targets]);
        return Hand.GridFrom(layout, new(0, [new(0, 0, Part(..300)), new(1, 0, Part(300..))], []));
    }

    private static void AssertEven(Grid grid, double low, double high, int bins)
    {
        // A stride prime to the count meets odd and even edges alike.
        foreach (var step in Enumerable.Range(0, bins).Where(step => step % 37 == 0).Append(bins))
        {
            var edge = low + ((high - low) * step / bins);
            Assert.Equal(edge, grid.Edges[grid.BinOf(edge - 1e-8)], 1e-8);
        }
    }
}
