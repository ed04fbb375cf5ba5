using System.Globalization;

namespace Mlmc;

/// <summary>A VaR: the loss v at which the mean of 1{x ≤ v} reaches the level.</summary>
internal sealed record QuantileTarget(double At) : Target(TargetKind.ValueAtRisk, At)
{
    internal override string Name => "var";

    private protected override FormattableString Label => $"VaR {100 * At:0.##########}%";

    internal override Func<double, double> Payoff(double threshold) => loss => loss <= threshold ? 1 : 0;

    internal override double ValueOf(double threshold, double meanPayoff) => threshold;

    internal override double InOwnUnit(double error, double inverseDensity) => error * inverseDensity;

    internal override Func<double, double> Influence(double threshold, double inverseDensity) =>
        loss => loss > threshold ? inverseDensity : 0;
}

/// <summary>
/// An ES: v + E[(L − v)⁺] / (1 − level). That is least at v = VaR, so the VaR's error adds none to first order.
/// </summary>
internal sealed record ShortfallTarget(double At) : Target(TargetKind.ExpectedShortfall, At)
{
    internal override string Name => "es";

    private protected override FormattableString Label => $"ES {100 * At:0.##########}%";

    internal override Func<double, double> Payoff(double threshold) => loss => Math.Max(loss - threshold, 0);

    internal override double ValueOf(double threshold, double meanPayoff) => threshold + (meanPayoff / (1 - At));

    internal override double InOwnUnit(double error, double inverseDensity) => error / (1 - At);
}

/// <summary>The probability on one side of a threshold.</summary>
internal sealed record ProbabilityTarget(TargetKind Kind, double At) : Target(Kind, At)
{
    internal override string Name => IsBelow ? "cdf" : "exceed";

    internal override (double Least, double Most) Range => (0, 1);

    private protected override FormattableString Label => $"P(L {(IsBelow ? "<=" : ">")} {At:G12})";

    private bool IsBelow => Kind == TargetKind.Cdf;

    internal override Func<double, double> Payoff(double threshold) =>
        IsBelow ? loss => loss <= threshold ? 1 : 0 : loss => loss > threshold ? 1 : 0;

    /// <summary>2% of the smaller side's probability.</summary>
    internal override double DefaultError(RoughTarget rough) => 0.02 * rough.Tail;
}

/// <summary>The mean excess over a threshold.</summary>
internal sealed record ExcessTarget(double At) : Target(TargetKind.Excess, At)
{
    internal override string Name => "excess";

    internal override (double Least, double Most) Range => (0, double.PositiveInfinity);

    private protected override FormattableString Label => $"E[max(L - {At:G12}, 0)]";

    internal override Func<double, double> Payoff(double threshold) => loss => Math.Max(loss - threshold, 0);

    /// <summary>2% of its value in an exponential tail.</summary>
    internal override double DefaultError(RoughTarget rough) => 0.02 * rough.Tail * rough.Scale;
}

/// <summary>The mean of the user's function, which is either of the loss or of the outputs.</summary>
internal sealed record ExpectationTarget(Func<double, double>? OfLoss, Func<double[], double>? OfOutputs)
    : Target(TargetKind.Expectation, 0)
{
    /// <summary>What people call it, if its function has a meaning that is known.</summary>
    public string? Title { get; init; }

    internal override string Name => this == Mean ? "mean" : "expectation";

    internal override Func<double, double>? Function => OfOutputs is null ? OfLoss : OfOneOutput;

    internal override Func<double[], double>? Joint => OfOutputs;

    private protected override FormattableString Label =>
        $"{Title ?? (this == Mean ? "E[L]" : OfOutputs is null ? "E[f(L)]" : "E[f(L1, L2, ...)]")}";

    /// <exception cref="RunFailedException">The value that the user's function gave is not finite.</exception>
    public static double Finite(double value, string argument, params ReadOnlySpan<double> at)
    {
        static string Text(double number) => number.ToString(CultureInfo.InvariantCulture);
        return double.IsFinite(value) ? value : throw new RunFailedException(
            $"The target's function gave {Text(value)} for the {argument} {string.Join(", ", at.ToArray().Select(Text))}. " +
            "It must be finite everywhere.");
    }

    internal override Func<double, double> Payoff(double threshold)
    {
        var f = Function!;
        return loss => Finite(f(loss), "loss", loss);
    }

    private double OfOneOutput(double loss) => OfOutputs!([loss]);
}
