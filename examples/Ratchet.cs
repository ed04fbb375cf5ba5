// Three correlated factors and ten yearly steps: dotnet run examples/Ratchet.cs
// A fund's guarantee ratchets up to its highest yearly value. The loss is what that guarantee is worth in a year.
#:project ../src/Mlmc.Effects
#:property PublishAot=false

using Mlmc;

var ratchet = NestedModel.Create(
    outer: draw =>
    {
        var equity = draw.Normal();
        return new Market(
            Fund: 100 * Real.Exp(0.04 + 0.18 * equity),
            Rate: 0.03 + 0.008 * Correlated(equity, 0.3, draw),
            Volatility: 0.15 * Real.Exp(0.2 * Correlated(equity, -0.6, draw)));
    },
    inner: (market, draw) =>
    {
        const int years = 10;
        var (fund, guarantee) = (market.Fund, Real.Max(market.Fund, 100));
        for (var year = 1; year <= years; year++)
        {
            guarantee = Real.Max(guarantee, fund);
            fund *= Real.Exp(market.Rate + market.Volatility * (draw.Normal() - market.Volatility / 2));
        }

        return Real.Exp(-years * market.Rate) * Real.Max(guarantee - fund, 0);
    },
    name: "ratchet");

var result = ratchet.Estimate([Target.ValueAtRisk(0.995), Target.ExpectedShortfall(0.99)], Goal.Rmse(0.1), seed: 1);
Console.WriteLine(result);
Console.WriteLine($"{result.Plan}. {result.Reason}");

static Real Correlated(Real normal, double correlation, Draw draw) =>
    correlation * normal + Math.Sqrt(1 - correlation * correlation) * draw.Normal();

internal sealed record Market(Real Fund, Real Rate, Real Volatility);
