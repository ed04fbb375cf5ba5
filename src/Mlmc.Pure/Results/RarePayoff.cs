namespace Mlmc;

/// <summary>A rare, large payoff that a run found in the inner paths, and measured by importance sampling.</summary>
/// <param name="Size">About how much the payoff adds to a path's loss. It is negative for a gain.</param>
/// <param name="Probability">
/// About how likely the payoff is in one path, on average over the scenarios where it was found.
/// </param>
/// <param name="Draws">
/// The draws of a path that bring the payoff about, counted from 0 in the order in which the model makes them.
/// </param>
public sealed record RarePayoff(double Size, double Probability, ImmutableArray<int> Draws);
