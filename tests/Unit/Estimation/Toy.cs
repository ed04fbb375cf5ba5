using MathNet.Numerics.Distributions;
using Mlmc;

namespace Unit.Estimation;

/// <summary>Small models with known answers.</summary>
internal static class Toy
{
    public static readonly Target Var = Target.ValueAtRisk(0.995), Es = Target.ExpectedShortfall(0.995);

    public static readonly double Quantile = Normal.InvCDF(0, 1, 0.995), Shortfall = Normal.PDF(0, 1, Quantile) / 0.005;

    /// <summary>F = X + Z.</summary>
    public static readonly NestedModel Gaussian = Of((x, z) => x + z);

    public static NestedModel Of(Func<Real, Real, Real> loss) =>
        NestedModel.Create(draw => draw.Normal(), (x, draw) => loss(x, draw.Normal()));

    public static string[] Codes(this Result result) => [.. result.Warnings.Select(warning => warning.Code).Distinct()];

    /// <summary>
    /// The value is within four standard errors and the bias allowance. Those come from the result, so they are bounded
    /// too: an error of ε gives a half-width of about 2.2 ε, and at most 3.5 ε is allowed.
    /// </summary>
    /// <param name="estimate">What was found.</param>
    /// <param name="exact">The true value.</param>
    /// <param name="error">The error ε that was asked for, or that the run's size should give.</param>
    public static void AssertNear(this Estimate estimate, double exact, double error)
    {
        Assert.InRange(Math.Abs(estimate.Value - exact), 0, (4 * estimate.StandardError.Value) + estimate.BiasAllowance.Value);
        Assert.InRange((estimate.High - estimate.Low) / 2, 0, 3.5 * error);
    }
}
