using System.Globalization;
using Mlmc.Numerics;

namespace Mlmc.Models;

/// <summary>A European put that is held until the horizon. The loss is its price today less its price then.</summary>
internal sealed record LongPut(
    double Spot, double Strike, double Maturity, double Horizon, double Drift, double Rate, double Volatility) : IDefinition
{
    public static Family Family { get; } = new(
        "put",
        "A long European put under Black-Scholes: its loss in value by the horizon.",
        [
            new("spot", 100, 1e-6, 1e15),
            new("strike", 95, 1e-6, 1e15),
            new("maturity", 0.25, 1e-6, 50),
            new("horizon", 1.0 / 52, 1e-6, 50),
            new("drift", 0.08, -1, 1),
            new("rate", 0.03, -1, 1),
            new("volatility", 0.2, 0, 2),
        ],
        values => new LongPut(
            values["spot"],
            values["strike"],
            values["maturity"],
            values["horizon"],
            values["drift"],
            values["rate"],
            values["volatility"]));

    public (string Name, string Allowed)? Conflict =>
        Horizon > Maturity ? ("horizon", string.Create(CultureInfo.InvariantCulture, $"at most the maturity, {Maturity}")) : null;

    public double PriceToday => Price(Spot, Maturity);

    private double Remaining => Maturity - Horizon;

    public NestedModel Simulation() => NestedModel.Create(
        outer: draw => Spot * Growth(Drift, Horizon, draw.Normal()),
        inner: (stock, draw) =>
            PriceToday - (Real.Exp(-Rate * Remaining) * Real.Max(Strike - (stock * Growth(Rate, Remaining, draw.Normal())), 0)));

    public ExactLaw Law()
    {
        var today = PriceToday;
        return new(normal => today - Price(Spot * Growth(Drift, Horizon, normal).Constant, Remaining));
    }

    private Real Growth(double drift, double time, Real normal) =>
        Real.Exp(((drift - (Volatility * Volatility / 2)) * time) + (Volatility * Math.Sqrt(time) * normal));

    private double Price(double stock, double time) => Portable.Exp(-Rate * time)
        * BlackScholes.ExpectedPut(stock * Portable.Exp(Rate * time), Strike, Volatility * Math.Sqrt(time));
}
