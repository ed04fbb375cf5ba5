namespace Mlmc;

/// <summary>One line of a proxy's formula.</summary>
/// <param name="Part">The sum that the term adds to: "loss", or "index", which the loss's terms then use as a factor.</param>
/// <param name="Coefficient">The number that multiplies the term.</param>
/// <param name="Formula">The term in a spreadsheet's notation, such as <c>MAX(0, 0.8 - equity)</c>.</param>
public sealed record ProxyTerm(string Part, double Coefficient, string Formula)
{
    /// <summary>The same term for a table: each factor with its knot, and 1, −1 or 0 for a hinge's side or none.</summary>
    internal ImmutableArray<(string Factor, double Knot, int Side)> Pieces { get; init; } = [];
}

/// <summary>How far a proxy misses rows that it was not fitted to. A residual is the proxy less the measured loss.</summary>
/// <param name="Rows">How many rows were compared.</param>
/// <param name="Mean">The mean residual.</param>
/// <param name="StandardError">The standard error of the mean residual.</param>
/// <param name="Misfit">The root mean square of the residuals, less the noise of the rows' own paths.</param>
/// <param name="MisfitHigh">The upper end of the misfit's 95% interval.</param>
public sealed record ProxyResiduals(int Rows, double Mean, double StandardError, double Misfit, double MisfitHigh);

/// <summary>A target's value by a proxy alone. No path has checked it, so it has no interval.</summary>
/// <param name="Target">The figure that is estimated.</param>
/// <param name="Value">The target's value if the proxy were the loss.</param>
/// <param name="OnFittedTable">How far the proxy misses the same target on the table that it was fitted to.</param>
public sealed record ProxyEstimate(Target Target, double Value, ProxyMiss OnFittedTable);
