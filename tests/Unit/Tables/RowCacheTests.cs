using Mlmc.Methods.Proxy;

namespace Unit.Tables;

/// <summary>A copy that is made with other values must not answer from what the original has cached.</summary>
public class RowCacheTests
{
    [Fact]
    public void A_copy_of_a_tally_tames_its_own_means()
    {
        RowTally tally = new([2, 2, 2], [1, 1, 1], [1, 1, 1], [1, 1, 1]);
        Assert.Equal(1, tally.Tamed().Means[0]);
        Assert.Equal(5, (tally with { Means = [5, 5, 5] }).Tamed().Means[0]);
    }

    [Fact]
    public void A_copy_of_the_laws_has_its_own_means()
    {
        RowLaws laws = new(1, [3], RowTally.Empty(1), new([1], [1], 0, new(1, [], 0, 0, false)), new([1], [1]));
        Assert.Equal(3, laws.MeanOf(0));
        Assert.Equal(7, (laws with { Proxy = [7] }).MeanOf(0));
    }
}
