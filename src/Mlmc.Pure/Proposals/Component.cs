using Mlmc.Numerics;

namespace Mlmc.Proposals;

/// <summary>
/// A normal law centred at shift × direction, with one scale along the direction and one across it. Each factor of a draw
/// is then multiplied by a scale of its own, if it has one.
/// </summary>
internal sealed record Component(
    double Share, ImmutableArray<double> Direction, double Shift = 0, double Along = 1, double Across = 1)
{
    /// <summary>
    /// The factors' own scales: one for each factor, or none. They shrink a factor that is small in the tail, such as a t law's
    /// divisor, and widen one that is large to either side.
    /// </summary>
    public ImmutableArray<double> Scales { get; init; } = [];

    public double ScaleOf(int factor) => Scales.IsEmpty ? 1 : Scales[factor];

    /// <summary>
    /// Undoes the narrowing of a fit to hits, which are scenarios that reached the tail. Their normals were drawn wider by some
    /// factor, and divided by it for the fit.
    /// The centre goes back out to the region, and so does any spread beyond that of the normals themselves.
    /// </summary>
    public Component MovedOut(double factor)
    {
        double Spread(double scale) => scale > 1 ? Math.Sqrt(1 + (factor * factor * ((scale * scale) - 1))) : scale;

        // Normals of deviation s pass a far edge t by about s² / t, so the widened hits lie too far out.
        var shift = Math.Max(Shift, (factor * Shift) - (((factor * factor) - 1) / (factor * Shift)));
        ImmutableArray<double> scales = [.. Scales.Select(Spread)];
        double[] centre = [.. Direction.Select((part, at) => shift * part * (scales.IsEmpty ? 1 : Scales[at] / scales[at]))];
        return ComponentFit.Through(centre, Share) with { Along = Spread(Along), Across = Spread(Across), Scales = scales };
    }

    /// <summary>Some points, with each factor divided by its own scale.</summary>
    public PointColumns Unscaled(PointColumns points) => Scales.IsEmpty ? points : points.Divided(Scales.AsSpan());

    /// <summary>Where each point lies along the direction, before the factors' own scales.</summary>
    public double[] Positions(PointColumns points) => Unscaled(points).Dots(Direction.AsSpan());

    /// <summary>Makes draws of this law from some rows of standard normals, at given positions along the direction.</summary>
    public void Move(PointColumns normals, Range rows, ReadOnlySpan<double> positions)
    {
        var steps = new double[positions.Length];
        for (var factor = 0; factor < Direction.Length; factor++)
            Vectors.AddScaled(steps, Direction[factor], normals[factor][rows]);
        for (var at = 0; at < steps.Length; at++) steps[at] = positions[at] - (Across * steps[at]);
        for (var factor = 0; factor < Direction.Length; factor++)
        {
            var values = normals[factor][rows];
            Vectors.Scale(values, Across);
            Vectors.AddScaled(values, Direction[factor], steps);
            Vectors.Scale(values, ScaleOf(factor));
        }
    }

    public bool Equals(Component? other) => other is not null
        && (Share, Shift, Along, Across) == (other.Share, other.Shift, other.Along, other.Across)
        && Direction.SequenceEqual(other.Direction) && Scales.SequenceEqual(other.Scales);

    public override int GetHashCode() => Shift.GetHashCode();
}
