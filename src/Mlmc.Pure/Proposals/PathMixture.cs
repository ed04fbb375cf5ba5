namespace Mlmc.Proposals;

/// <summary>A shift of a path's normals toward one rare payoff.</summary>
/// <param name="Draws">The draws that the shift moves, by their order in the path.</param>
/// <param name="Steps">How far each of those draws is moved.</param>
/// <param name="Size">About how much that payoff adds to a path's loss.</param>
/// <param name="Probability">About how likely the payoff is, on average over the scenarios where it was found.</param>
internal sealed record PathShift(ImmutableArray<int> Draws, ImmutableArray<double> Steps, double Size, double Probability)
{
    public bool Equals(PathShift? other) =>
        other is not null && Draws.SequenceEqual(other.Draws) && Steps.SequenceEqual(other.Steps);

    public override int GetHashCode() => Draws.Length;
}

/// <summary>
/// Importance sampling of the inner paths. Half of them are plain, so that no weight w passes 2, and the others take one of the
/// shifts each. A path with the loss f counts as c + w (f − c), where c is the scenario's loss on a baseline path. That has the
/// mean of f whatever c is, and the weights add no noise to the part of the loss that all paths share.
/// </summary>
/// <param name="Shifts">The shifts, which are equally likely.</param>
/// <param name="Baseline">The normals of the baseline path.</param>
internal sealed record PathMixture(ImmutableArray<PathShift> Shifts, ImmutableArray<double> Baseline)
{
    /// <summary>Only this many of a path's first draws are steered. The search then takes some 700 MB.</summary>
    public const int MostDraws = 2048;

    public int Dimension => Baseline.Length;

    public bool Equals(PathMixture? other) =>
        other is not null && Shifts.SequenceEqual(other.Shifts) && Baseline.SequenceEqual(other.Baseline);

    public override int GetHashCode() => Shifts.Length;
}
