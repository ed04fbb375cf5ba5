namespace Mlmc.Proposals;

/// <summary>
/// A normal law centred at shift × direction, with one scale along the direction and one across it. Each factor of a draw
/// is then multiplied by a scale of its own, if it has one.
/// </summary>
internal sealed record Component(
    double Share, ImmutableArray<double> Direction, double Shift = 0, double Along = 1, double Across = 1)
{
    /// <summary>
    /// One for each factor, or none. They shrink factors that are small in the tail, such as a t law's divisor.
    /// </summary>
    public ImmutableArray<double> Scales { get; init; } = [];

    public double ScaleOf(int factor) => Scales.IsEmpty ? 1 : Scales[factor];

    /// <summary>Where a point lies along the direction, before the factors' own scales.</summary>
    public double Position(ReadOnlySpan<double> point)
    {
        var position = 0.0;
        for (var factor = 0; factor < point.Length; factor++) position += Unscaled(point, factor) * Direction[factor];
        return position;
    }

    /// <summary>A point's squared length, before the factors' own scales.</summary>
    public double SquaredLength(ReadOnlySpan<double> point)
    {
        var squares = 0.0;
        for (var factor = 0; factor < point.Length; factor++) squares += Unscaled(point, factor) * Unscaled(point, factor);
        return squares;
    }

    public bool Equals(Component? other) => other is not null
        && (Share, Shift, Along, Across) == (other.Share, other.Shift, other.Along, other.Across)
        && Direction.SequenceEqual(other.Direction) && Scales.SequenceEqual(other.Scales);

    public override int GetHashCode() => Shift.GetHashCode();

    private double Unscaled(ReadOnlySpan<double> point, int factor) =>
        Scales.IsEmpty ? point[factor] : point[factor] / Scales[factor];
}
