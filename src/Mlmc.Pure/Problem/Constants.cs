namespace Mlmc;

/// <summary>
/// The paper's structural constants, from which a plan is made.
/// They describe the bias and the variances of the first target's payoff f.
/// </summary>
/// <param name="C1">c1: with K paths, the bias is about c1 / K^α. It may have either sign.</param>
/// <param name="V1">V1: a difference with K paths has a variance of about V1 / K^β.</param>
/// <param name="Sigma2">σ1²: the variance at the first level.</param>
/// <param name="Growth">a: each coefficient of the bias is a times the one before.</param>
/// <param name="Alpha">α: the order of the bias.</param>
/// <param name="Beta">β: the order of the differences' variance.</param>
public sealed record Constants(double C1, double V1, double Sigma2, double Growth = 2, double Alpha = 1, double Beta = 0.5)
{
    /// <summary>
    /// The VaR or ES that a pilot measured the constants for.
    /// That target's unit isn't f's, so an error given as a goal would be ambiguous.
    /// </summary>
    internal Target? MeasuredFor { get; init; }

    private (double, double, double, double, double, double) Values => (C1, V1, Sigma2, Growth, Alpha, Beta);

    /// <summary>Whether all six constants are equal.</summary>
    public bool Equals(Constants? other) => Values.Equals(other?.Values);

    /// <inheritdoc/>
    public override int GetHashCode() => Values.GetHashCode();
}
