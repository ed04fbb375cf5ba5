namespace Mlmc.Models;

/// <summary>
/// An insurer with three product lines, and ten factors under a t copula. A line's loss is its liabilities less its assets after
/// a year. Its parameters are round figures of the usual size, and describe no real company.
/// </summary>
/// <param name="Freedom">The copula's degrees of freedom. Fewer make joint extremes more likely.</param>
/// <param name="Savings">The fund of the savings contracts.</param>
/// <param name="Annuities">The bonds that back the annuities.</param>
/// <param name="Protection">The term assurances' expected claims.</param>
internal sealed record Insurer(double Freedom, double Savings, double Annuities, double Protection) : IDefinition
{
    private const double BaseRate = 0.03, BaseSpread = 0.012, BaseLapse = 0.05, BaseInflation = 0.02;

    /// <summary>
    /// Each factor's correlation with the market, in the order of <see cref="Year"/>. The correlation of two factors is the
    /// product of theirs.
    /// </summary>
    private static readonly double[] MarketLoadings = [0.8, 0.5, 0.35, -0.2, -0.7, -0.6, -0.3, 0, -0.1, 0.1];

    /// <summary>The share of the curve's slope that each term has.</summary>
    private static readonly double[] Terms = [1, 5, 10, 30], SlopeShares = [0, 0.6, 1, 1.3];

    /// <summary>Annuitants' yearly death rates, by five years of age from 70.</summary>
    private static readonly double[] DeathRates = [0.018, 0.031, 0.055, 0.098, 0.17, 0.28];

    public static Family Family { get; } = new(
        "insurer",
        "An insurer's one-year loss on savings, annuities and protection, from ten factors under a t copula.",
        [
            new("copula-freedom", 5, 1, 1e6),
            new("savings", 3000, 0, 1e15),
            new("annuities", 2000, 0, 1e15),
            new("protection", 400, 0, 1e15),
        ],
        values => new Insurer(values["copula-freedom"], values["savings"], values["annuities"], values["protection"]));

    public NestedModel Simulation() => NestedModel.CreateMany(
        outer: DrawYear,
        inner: (year, draw) =>
            [Savings * SavingsLoss(year, draw), Annuities * AnnuityLoss(year, draw), Protection * ProtectionLoss(year, draw)],
        outputs: ["savings", "annuities", "protection"]);

    public ExactLaw? Law() => null;

    /// <summary>
    /// A fund that is guaranteed after eight years, for a fee. Fewer policies lapse when the guarantee is in the money.
    /// </summary>
    private static Real SavingsLoss(Year year, Draw draw)
    {
        const double Fee = 0.012, Reserve = 0.005;
        var fund = (0.45 * year.Equity) + (0.15 * year.Property) + (0.4 * year.Bonds(duration: 5));
        var (inForce, fees, volatility) = ((Real)1, (Real)0, 0.6 * year.Volatility);
        for (var term = 1; term <= 8; term++)
        {
            fund *= Real.Exp(year.Rate - Fee + (volatility * (draw.Normal() - (volatility / 2))));
            inForce *= Real.Exp(-year.Lapse * (1 + (0.8 * Real.Tanh(3 * (fund - 1)))));
            fees += year.Discount(term) * inForce * Fee * fund;
        }

        return (year.Discount(8) * inForce * Real.Max(1 - fund, 0)) - fees - Reserve;
    }

    /// <summary>Partly indexed pensions, paid in five-year steps, against 1,000 bonds of which some default.</summary>
    private static Real AnnuityLoss(Year year, Draw draw)
    {
        const double Pension = 0.087, Indexed = 0.3, LossGivenDefault = 0.6;
        var mortality = year.AnnuitantMortality * draw.Gamma(shape: 100, scale: 0.01);
        var (alive, pensions) = ((Real)1, new List<Real>());
        for (var step = 0; step < DeathRates.Length; step++)
        {
            var (term, halfway) = ((5 * step) + 2.5, Real.Exp(-2.5 * mortality * Real.Lookup(DeathRates, step)));
            var indexation = Real.Exp(Indexed * (year.Inflation - BaseInflation) * term);
            pensions.Add(5 * Pension * indexation * alive * halfway * year.Discount(term));
            alive *= halfway * halfway;
        }

        var defaults = draw.Poisson(1000 * year.Spread) / 1000;
        return Real.Sum(pensions) - (year.Bonds(duration: 7) * (1 - (LossGivenDefault * defaults)));
    }

    /// <summary>About 200 claims of uneven size, perhaps with an epidemic, against premiums that lapses take away.</summary>
    private static Real ProtectionLoss(Year year, Draw draw)
    {
        var claims = draw.Poisson(200 * year.Mortality * (1 + (0.15 * draw.Bernoulli(0.1)))) / 200;
        return (claims * draw.Gamma(shape: 200, scale: 0.005)) - (1.02 * Real.Exp(-2 * (year.Lapse - BaseLapse)));
    }

    private Year DrawYear(Draw draw)
    {
        static double[] Row(double own, int row) => [.. MarketLoadings.Select((other, at) => at == row ? 1 : own * other)];
        var shocks = draw.TCopulaNormals(CorrelationMatrix.Create([.. MarketLoadings.Select(Row)]), Freedom);
        return new(
            draw.Factor("equity", Real.Exp(0.04 + (0.18 * shocks[0]))),
            draw.Factor("property", Real.Exp(0.03 + (0.1 * shocks[1]))),
            draw.Factor("rate", BaseRate + (0.007 * shocks[2])),
            draw.Factor("curve slope", 0.004 + (0.002 * shocks[3])),
            draw.Factor("credit spread", BaseSpread * Real.Exp(0.3 * shocks[4])),
            draw.Factor("volatility", 0.17 * Real.Exp(0.2 * shocks[5])),
            draw.Factor("lapse rate", BaseLapse * Real.Exp(0.3 * shocks[6])),
            draw.Factor("annuitant mortality", Real.Exp(0.06 * shocks[7])),
            draw.Factor("assured mortality", Real.Exp(0.1 * shocks[8])),
            draw.Factor("inflation", BaseInflation + (0.006 * shocks[9])));
    }

    /// <summary>The world after a year. Equity, property and the two mortalities are 1 today.</summary>
    private sealed record Year(
        Real Equity, Real Property, Real Rate, Real Slope, Real Spread, Real Volatility, Real Lapse, Real AnnuitantMortality,
        Real Mortality, Real Inflation)
    {
        public Real Discount(double term) => Real.Exp(-term * (Rate + (Slope * Real.Interpolate(Terms, SlopeShares, term))));

        public Real Bonds(double duration) => Real.Exp(-duration * (Rate - BaseRate + Spread - BaseSpread));
    }
}
