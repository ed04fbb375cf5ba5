using Mlmc.Numerics;

namespace Mlmc.Models;

/// <summary>The paper's savings contract. The loss is the fall in the insurer's own funds over the first year.</summary>
internal sealed record LifeContract(
    double Rate,
    double Volatility,
    double Drift,
    int Horizon,
    double GuaranteedRate,
    double ProfitSharing,
    double DeathRate,
    double Reserve) : IDefinition
{
    public static Family Family { get; } = new(
        "life",
        "A life-insurance savings contract with a guaranteed rate and profit sharing: the one-year loss in own funds.",
        [
            new("rate", 0.05, -1, 1),
            new("volatility", 0.15, 0, 2),
            new("drift", 0.08, -1, 1),
            new("horizon", 10, 1, 200, IsWhole: true),
            new("guaranteed-rate", 0, -1, 1),
            new("profit-sharing", 0.85, 0, 1),
            new("death-rate", 0.02, 0, 1),
            new("reserve", 1000, 1e-6, 1e15),
        ],
        values => new LifeContract(
            values["rate"],
            values["volatility"],
            values["drift"],
            (int)values["horizon"],
            values["guaranteed-rate"],
            values["profit-sharing"],
            values["death-rate"],
            values["reserve"]));

    /// <summary>The paper's z: what a unit of savings is expected to become in a year, under the pricing measure.</summary>
    public double ExpectedGrowth
    {
        get
        {
            var (margin, deviation) = ((ProfitSharing * MeanLogReturn(Rate)) - GuaranteedRate, ProfitSharing * Volatility);
            var d = margin / deviation;
            return 1 + GuaranteedRate + (deviation == 0
                ? Math.Max(margin, 0)
                : (deviation * Portable.NormalDensity(d)) + (margin * Portable.NormalCdf(d)));
        }
    }

    /// <summary>The paper's OF_0: the own funds today.</summary>
    public double InitialOwnFunds => Reserve * (1 - LiabilityFactor(0));

    public NestedModel Simulation() => NestedModel.Create(
        outer: draw => NextYear(new Balance(Reserve, Reserve), 1, MeanLogReturn(Drift) + (Volatility * draw.Normal())),
        inner: (balance, draw) =>
        {
            for (var year = 2; year <= Horizon; year++)
                balance = NextYear(balance, year, MeanLogReturn(Rate) + (Volatility * draw.Normal()));
            return InitialOwnFunds - (Real.Exp(-Rate * (Horizon - 1)) * balance.Assets);
        });

    /// <summary>The paper's ψ, as a function of the first year's normal. It can turn at x1 and at x2.</summary>
    public ExactLaw Law()
    {
        var (ownFunds, owed) = (InitialOwnFunds, ExitRate(1) + ((1 - ExitRate(1)) * LiabilityFactor(1)));
        return new ExactLaw(Loss, NormalAt(GuaranteedRate / ProfitSharing), NormalAt(Portable.Log(ProfitSharing * owed)));

        double NormalAt(double logReturn) => (logReturn - MeanLogReturn(Drift)) / Volatility;

        double Loss(double normal)
        {
            var logReturn = MeanLogReturn(Drift) + (Volatility * normal);
            var growth = 1 + Math.Max(GuaranteedRate, ProfitSharing * logReturn);
            return ownFunds - (Reserve * (Portable.Exp(logReturn) - (owed * growth)));
        }
    }

    private Balance NextYear(Balance balance, int year, Real logReturn)
    {
        var savings = balance.Savings * (1 + Real.Max(GuaranteedRate, ProfitSharing * logReturn));
        var paid = ExitRate(year) * savings;
        return new Balance((balance.Assets * Real.Exp(logReturn)) - paid, savings - paid);
    }

    private double MeanLogReturn(double growth) => growth - (Volatility * Volatility / 2);

    // The paper's d_u: the share of the savings that is paid out in a year.
    private double ExitRate(int year) => year == Horizon ? 1 : DeathRate;

    // The value, at the end of a year, of all later payments on one unit of savings.
    private double LiabilityFactor(int year)
    {
        var (growth, factor) = (ExpectedGrowth * Portable.Exp(-Rate), 0.0);
        for (var later = Horizon; later > year; later--)
            factor = growth * (ExitRate(later) + ((1 - ExitRate(later)) * factor));
        return factor;
    }

    // The paper's φ_t·S_t and MR_t.
    private sealed record Balance(Real Assets, Real Savings);
}
