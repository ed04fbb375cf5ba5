using System.Numerics;
using System.Runtime.CompilerServices;
using Mlmc.Numerics;
using static System.FormattableString;

namespace Mlmc.Problem;

/// <summary>Checks a modeller's tables, and records the reading of them.</summary>
internal static class Lookups
{
    public static Real Lookup(IReadOnlyList<double> table, Real index) => At(Checked(table), index);

    public static Real At(IReadOnlyList<Real> values, Real index)
    {
        ArgumentNullException.ThrowIfNull(values);
        if (values.Count == 0) throw new InvalidInputException("The values must have at least one entry.");
        var chosen = values.Index().Skip(1).Aggregate(values[0], (below, one) => Real.Where(index >= one.Index, one.Item, below));
        return Real.Where(index <= double.PositiveInfinity, chosen, double.NaN);
    }

    public static Real Interpolate(IReadOnlyList<double> knots, IReadOnlyList<double> values, Real x)
    {
        var (across, heights) = (Checked(knots), Checked(values));
        var slopes = Slopes(across.Entries, heights.Entries);
        var inside = Real.Min(across.Entries[^1], Real.Max(across.Entries[0], x));

        // A binary search for the last knot at or below x. A step past the table reads its last knot, which is then the answer.
        Real knot = 0;
        for (var step = (int)BitOperations.RoundUpToPowerOf2((uint)knots.Count) / 2; step > 0; step /= 2)
            knot = Real.Where(At(across, knot + step) <= inside, knot + step, knot);
        return At(heights, knot) + ((inside - At(across, knot)) * At(slopes, knot));
    }

    private static Real At(NumberTable table, Real index) => Tracer.Read(Operation.Lookup, table, index);

    private static NumberTable Checked(IReadOnlyList<double> list, [CallerArgumentExpression(nameof(list))] string name = "")
    {
        ArgumentNullException.ThrowIfNull(list, name);
        ImmutableArray<double> entries = [.. list];
        if (entries.IsEmpty)
            throw new InvalidInputException($"The {name} must have at least one entry.");
        foreach (var (index, entry) in entries.Index())
        {
            if (!double.IsFinite(entry))
                throw new InvalidInputException(Invariant($"The {name} must be finite, but {name}[{index}] is {entry}."));
        }

        return new NumberTable(entries, 1);
    }

    // The slope after each knot. It is 0 after the last.
    private static NumberTable Slopes(ImmutableArray<double> knots, ImmutableArray<double> values)
    {
        if (knots.Length != values.Length)
            throw new InvalidInputException($"There are {knots.Length} knots and {values.Length} values. Give one value a knot.");

        var slopes = new double[knots.Length];
        for (var next = 1; next < knots.Length; next++)
        {
            var width = knots[next] - knots[next - 1];
            if (width <= 0)
            {
                throw new InvalidInputException(
                    Invariant($"The knots must increase strictly, but knots[{next}] is {knots[next]}, after {knots[next - 1]}."));
            }

            slopes[next - 1] = (values[next] - values[next - 1]) / width;
            if (!double.IsFinite(slopes[next - 1]) || !double.IsFinite(width))
                throw new InvalidInputException($"The line from knots[{next - 1}] to knots[{next}] overflows. Rescale them.");
        }

        return new NumberTable([.. slopes], 1);
    }
}
