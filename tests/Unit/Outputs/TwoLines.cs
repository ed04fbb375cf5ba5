using Mlmc;
using Unit.Estimation;

namespace Unit.Outputs;

/// <summary>A noisy line 0.6 Y₁ and a quiet one 0.8 Y₂, whose sum is standard normal.</summary>
internal static class TwoLines
{
    public static readonly string[] Names = ["noisy", "quiet"];
    public static readonly Target[] Targets = [Toy.Var, Toy.Es];

    public static NestedModel Traced { get; } = NestedModel.CreateMany(
        draw => (One: draw.Factor("one", 100 + (10 * draw.Normal())), Two: draw.Factor("two", draw.Normal())),
        (y, draw) => [(0.06 * (y.One - 100)) + (2 * draw.Normal()), 0.8 * y.Two],
        Names);

    public static ScalarModel Scalar { get; } = ScalarModel.CreateMany(
        draw => (One: draw.Factor("one", 100 + (10 * draw.Normal())), Two: draw.Factor("two", draw.Normal())),
        (y, draw) => [(0.06 * (y.One - 100)) + (2 * draw.Normal()), 0.8 * y.Two],
        Names);

    /// <summary>An interval reaches two errors or more to each side, so twice its reach is four.</summary>
    public static void AssertHolds(double exact, Contribution part) => Assert.Equal(exact, part.Value, part.High - part.Low);

    public static void AssertContributions(Result result, double widest)
    {
        foreach (var (estimate, total) in result.Estimates.Zip([Toy.Quantile, Toy.Shortfall], (one, total) => (one, total)))
        {
            Assert.Equal(Names, estimate.Contributions.Select(part => part.Name));
            Assert.Equal(estimate.Value, estimate.Contributions.Sum(part => part.Value), 1e-12);
            AssertHolds(0.36 * total, estimate.Contributions[0]);
            AssertHolds(0.64 * total, estimate.Contributions[1]);
            Assert.All(estimate.Contributions, part => Assert.InRange(part.High - part.Low, 0, widest));
        }
    }
}
