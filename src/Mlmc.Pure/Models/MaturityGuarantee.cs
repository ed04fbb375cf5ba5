using Mlmc.Numerics;

namespace Mlmc.Models;

/// <summary>A variable annuity's guarantee. Means and deviations are of log returns, before and after the horizon.</summary>
internal sealed record MaturityGuarantee(
    double Fund,
    double Guarantee,
    double OuterMean,
    double OuterDeviation,
    double InnerMean,
    double InnerDeviation,
    double Discount) : IDefinition
{
    public static Family Family { get; } = new(
        "annuity",
        "A variable annuity's maturity guarantee: its value at the horizon.",
        [
            new("fund", 100, 1e-6, 1e15),
            new("guarantee", 110, 1e-6, 1e15),
            new("outer-mean", 0.07, -10, 10),
            new("outer-sd", 0.2, 0, 5),
            new("inner-mean", 0.02, -10, 10),
            new("inner-sd", 0.6, 0, 5),
            new("discount", 0.25, -10, 10),
        ],
        values => new MaturityGuarantee(
            values["fund"],
            values["guarantee"],
            values["outer-mean"],
            values["outer-sd"],
            values["inner-mean"],
            values["inner-sd"],
            values["discount"]));

    public NestedModel Simulation() => NestedModel.Create(
        outer: draw => Fund * Real.Exp(OuterMean + (OuterDeviation * draw.Normal())),
        inner: (fund, draw) =>
            Real.Exp(-Discount) * Real.Max(Guarantee - (fund * Real.Exp(InnerMean + (InnerDeviation * draw.Normal()))), 0));

    public ExactLaw Law() => new(normal =>
    {
        var logGrowth = OuterMean + (OuterDeviation * normal) + InnerMean + (InnerDeviation * InnerDeviation / 2);
        return Portable.Exp(-Discount) * BlackScholes.ExpectedPut(Fund * Portable.Exp(logGrowth), Guarantee, InnerDeviation);
    });
}
