using static Mlmc.Bench.LiteratureModels;
using static Mlmc.Target;

namespace Mlmc.Bench;

/// <summary>
/// Problems from the literature on nested simulation. "By a grid" means the closed-form inner value on 800,001 points of
/// the one outer normal, sorted.
/// </summary>
internal static class LiteratureCases
{
    private const double Z995 = 2.5758293035, Es995 = 2.8919486054;

    public static IEnumerable<Case> All =>
    [
        // The Gaussian example of Broadie, Du and Moallemi. Exact.
        new("bdm", OneFactor((y, draw) => y + (5 * draw.Normal())), Goal.Budget(4e6), (Exceedance(3.0902323062), 0.001)),

        // By a grid, with the reflection formula. The second has the parameters of INFORMSJoC/2023.0118, which states 0.1.
        new("barrier", DownAndOutPuts(), Goal.Rmse(0.02), Risk(0.95, 0.361076, 0.768504)),
        new("upout", UpAndOutCalls(), Goal.Budget(1e6), (Exceedance(4.66283276961562), 0.1000424)),

        // By quadrature of the conditional means. Giles and Goda state 248.
        new("bkoc", MedicalDecision(), Goal.Rmse(4), (Excess(0), 247.912)),

        // Given the common factor the assets are independent: by convolution, and then quadrature.
        new("book4", HedgedStraddles(4), Goal.Rmse(0.08), Risk(0.99, 4.081043, 5.147072)),
        new("book20", HedgedStraddles(20), Goal.Rmse(0.06), Risk(0.99, 2.848542, 3.657781)),

        // By the binomial law of the defaults, and quadrature over the factor.
        new("credit", CreditPortfolio(), Goal.Rmse(0.4), Risk(0.999, 18.705693, 21.760782)),

        // One law, with the fund drawn in 1 or 250 steps. By a grid, with the Black-Scholes put.
        new("path1", Guarantee(1), Goal.Rmse(0.3), Risk(0.995, 36.382765, 39.347937)),
        new("path250", Guarantee(250), Goal.Rmse(0.3), Risk(0.995, 36.382765, 39.347937)),
        new("cte70", Guarantee(1), Goal.Rmse(0.05), ShortfallFirst(0.7, 17.772965, 23.266004)),
        new("cte90", Guarantee(1), Goal.Rmse(0.05), ShortfallFirst(0.9, 24.24121, 28.629756)),
        new("median", Guarantee(1), Goal.Rmse(0.1), (ValueAtRisk(0.5), 13.819898)),
        new(
            "levels", Guarantee(1), Goal.Rmse(0.3), (ValueAtRisk(0.995), 36.382765), (ValueAtRisk(0.9), 24.24121),
            (ValueAtRisk(0.99), 34.009402), (ValueAtRisk(0.999), 41.224113)),
        new("bothtails", Guarantee(1), Goal.Rmse(0.3), (ValueAtRisk(0.995), 36.382765), (ValueAtRisk(0.005), 2.40169)),

        // Heavy outer tails: Student's t with 3 degrees, made in two ways, and a lognormal. Exact.
        new("t3", HeavyTailed(draw => Square(draw.Normal()) + Square(draw.Normal()) + Square(draw.Normal())), Goal.Rmse(0.14),
            ShortfallFirst(0.99, 4.540703, 7.003082)),
        new("t3-unif", HeavyTailed(draw => Square(draw.Normal()) - (2 * Real.Log(draw.Uniform()))), Goal.Rmse(0.14),
            ShortfallFirst(0.99, 4.540703, 7.003082)),
        new("lognormal2", OneFactor((y, draw) => Real.Exp((2 * y) + (0.5 * draw.Normal()) - 0.125)), Goal.Rmse(8),
            ShortfallFirst(0.995, 172.717724, 417.282582)),

        // The loss is the outer normal. Its inner noise is largest far from the tail, or is lognormal.
        new("noise-far", OneFactor((y, draw) => y + (Real.Exp(-y) * draw.Normal())), Goal.Rmse(0.03), Risk(0.995, Z995, Es995)),
        new("skew", OneFactor((y, draw) => y + Real.Exp((1.5 * draw.Normal()) - 1.125) - 1), Goal.Rmse(0.03),
            Risk(0.995, Z995, Es995)),

        // A long call under Black-Scholes with no rates. By a grid.
        new("longcall", OneFactor(LongCall), Goal.Rmse(0.03), Risk(0.995, 30.507129, 30.725852)),

        // The value of information where the decision rarely matters. Exact: φ(1) − Φ(−1).
        new("evppi-flat", OneFactor((y, draw) => Real.Max(y - 1, 0) + Real.Min(y + 1, 0) + draw.Normal()), Goal.Rmse(0.004),
            (Excess(0), 0.0833154706)),

        // Exact: ½ ln 2, and (1 + 0.1 π⁴ / 5)² / 2.
        new("eig", LikelihoodRatio(), Goal.Rmse(0.01), (Expectation(x => -Math.Log(x)), Math.Log(2) / 2)),
        new("ishigami", Ishigami(), Goal.Rmse(
            0.04), (Expectation(x => x * x), Math.Pow(1 + (0.02 * Math.Pow(Math.PI, 4)), 2) / 2)),
    ];

    public static Case Named(string name) => All.Single(one => one.Name == name);

    private static (Target, double)[] Risk(double level, double quantile, double shortfall) =>
        [(ValueAtRisk(level), quantile), (ExpectedShortfall(level), shortfall)];

    private static (Target, double)[] ShortfallFirst(double level, double quantile, double shortfall) =>
        [(ExpectedShortfall(level), shortfall), (ValueAtRisk(level), quantile)];
}
