using Mlmc;
using Mlmc.Estimation;
using Properties.Generators;

namespace Properties.Exact;

public class BiasAllowanceTests
{
    /// <summary>With 8 paths, this promises a bias of 1.</summary>
    private static readonly Constants Promise = new(-8, 0, 1, Growth: 4);

    private static Plan Nested => Plan.ByHand(8, [100]).OrThrow();

    [Fact]
    public void With_no_difference_to_check_it_the_promise_stands()
    {
        Assert.Equal(new(1, false), BiasAllowance.Of(Nested, Promise, null, 2, 0));
        Assert.Equal(new(1, false), BiasAllowance.Of(Nested, Promise, new(50, double.NaN), 2, 0));
        Assert.Equal(new(null, false), BiasAllowance.Of(Nested, null, null, 2, 0));
    }

    // A bias of c1 / K^α makes a difference of (2^α − 1) times itself.
    [Theory]
    [InlineData(1, 7)]
    [InlineData(2, 7.0 / 3)]
    public void With_no_promise_it_is_the_measured_bias_plus_one_error(double alpha, double size) =>
        Close.Equal(size, BiasAllowance.Of(Nested with { Alpha = alpha }, null, new(-5, 4), 2, 0).Size.Value);

    // Two levels at 4 and 8 paths leave c1 a / 32, and so does Richardson's rule at 8. Here c1 = 8 × (5 + 2).
    [Theory]
    [InlineData(1, 2)]
    [InlineData(6, 6)]
    public void A_corrected_bias_grows_by_the_shape_of_the_tail_and_at_least_by_2(double growth, double used)
    {
        foreach (var plan in new[] { Plan.ByHand(4, [100, 100]).OrThrow(), Nested with { Richardson = true } })
        {
            Close.Equal(56 * used / 32, BiasAllowance.Of(plan, null, new(5, 4), growth, 0).Size.Value);
        }
    }

    [Theory]
    [InlineData(7.5, 0, 1, false)]
    [InlineData(7.75, 0, 11.75, true)]
    [InlineData(-7.75, 6.9, 11.75, true)]
    [InlineData(7.75, 7, 1, false)]
    public void The_sample_overrules_a_promise_that_it_clearly_passes(double seen, double error, double size, bool overrules) =>
        Assert.Equal(new(size, overrules), BiasAllowance.Of(Nested, Promise, new(seen, 4), 2, error));

    // The promise is again 1, and a difference d shows d × a / 4.
    [Theory]
    [InlineData(1.4, 2, 1)]
    [InlineData(1.6, 2, 1.6)]
    [InlineData(0.7, 12, 1)]
    [InlineData(0.8, 12, 2.4)]
    public void A_larger_growth_counts_against_the_promise_with_a_tolerance(double seen, double growth, double size) =>
        Close.Equal(size, BiasAllowance.Of(Nested with { Richardson = true }, Promise, new(seen, 0), growth, 0).Size.Value);
}
