using Mlmc.Numerics;
using Mlmc.Planning;

namespace Mlmc.Estimation;

/// <summary>How large the bias on E[f(L)] may be: what the plan's constants predict, unless the sample says more.</summary>
/// <param name="Size">The size of the bias, or null when nothing bears on it.</param>
/// <param name="Contradicted">Whether the sample showed more bias than the constants allow.</param>
internal readonly record struct BiasAllowance(double? Size, bool Contradicted)
{
    /// <summary>The top level's mean includes higher orders, so it may pass the predicted bias by this factor.</summary>
    private const double Tolerance = 1.5;

    /// <summary>The part of the size that only allows for the error in measuring it.</summary>
    public double Caution { get; init; }

    /// <param name="plan">The plan that was sampled.</param>
    /// <param name="expected">The constants that describe this f, if any do.</param>
    /// <param name="difference">The mean antithetic difference at the top level, if it has halves.</param>
    /// <param name="growth">The paper's a, the ratio of successive bias coefficients, as the tail's shape suggests it.</param>
    /// <param name="error">The estimate's standard error: a bias far below it is no cause for alarm.</param>
    public static BiasAllowance Of(Plan plan, Constants? expected, SampleMean? difference, double growth, double error)
    {
        double? promised = expected is null ? null : Proxy(plan, expected);
        if (difference is not { Variance: >= 0 } seen) return new(promised, false);

        // E[difference at K] ≈ c1 (1 − 2^α) / K^α.
        var scale = Math.Pow(plan.Levels[^1].Inner, plan.Alpha) / (Math.Pow(2, plan.Alpha) - 1);

        // The bias that the measured difference implies, once that is moved by some standard errors.
        double Seen(double errors, double a) =>
            Proxy(plan, new(scale * Math.Max(0, Math.Abs(seen.Value) + (errors * seen.Error)), 0, 0, a, plan.Alpha));

        // With no constants, one standard error is added, as the interval adds its own two. Constants are overruled only by
        // a difference that is too large even less three standard errors, and the allowance then adds two.
        var usual = Math.Max(2, growth);
        if (expected is null) return new(Seen(1, usual), false) { Caution = Seen(1, usual) - Seen(0, usual) };
        var least = Seen(-3, Math.Max(expected.Growth, growth / Tolerance));
        var isContradicted = least > Tolerance * promised && least > error / 4;
        return new(isContradicted ? Seen(2, Math.Max(expected.Growth, growth)) : promised, isContradicted);
    }

    /// <summary>
    /// The least power of the paths at which a bias can fall. That of a convex f falls slowest where the loss is flat at f's
    /// kink, and then goes as the noise's mean size. For normal noise the power is ½. A Sobol net's noise is nearer Laplace's
    /// law, where the mean of two halves keeps 3/4 of that size.
    /// </summary>
    public static double LeastOrder(bool sobol) => sobol ? Math.Log2(4.0 / 3) : 0.5;

    /// <summary>
    /// The bias of one level over the difference between its halves and its mean, if the bias falls as some power of the paths.
    /// Richardson's rule removes one difference.
    /// </summary>
    public static double PerDifference(bool richardson, double order) =>
        Math.Abs((1 / (Math.Pow(2, order) - 1)) - (richardson ? 1 : 0));

    /// <summary>
    /// The bias that the constants predict for a plan. Richardson's rule at N paths leaves the bias of ML2R with two levels, at
    /// N/2 and N.
    /// </summary>
    public static double Proxy(Plan plan, Constants constants) => plan.Richardson
        ? ErrorProxies.Bias(constants, Method.Ml2r, plan.K / 2.0, 2)
        : ErrorProxies.Bias(constants, plan.Method, plan.K, plan.R);
}
