using Mlmc.Numerics;

namespace Mlmc.Models;

/// <summary>The law of a loss that is a known, continuous function of one standard normal.</summary>
/// <param name="loss">The loss as a function of the normal.</param>
/// <param name="breaks">The normals at which the loss has a kink or turns. It is monotone between them.</param>
internal sealed class ExactLaw(Func<double, double> loss, params double[] breaks)
{
    // The normal law has no mass beyond this, in double precision.
    private const double Reach = 38;

    private readonly double[] edges = [-Reach, .. breaks.Where(y => Math.Abs(y) < Reach).Order(), Reach];

    public double Loss(double normal) => loss(normal);

    /// <summary>P(L ≤ u).</summary>
    public double Cdf(double u) => Region(value => value <= u).Sum(Mass);

    /// <summary>P(L &gt; u).</summary>
    public double Exceedance(double u) => Region(value => value > u).Sum(Mass);

    /// <summary>E[(L − u)⁺].</summary>
    public double Excess(double u) => Region(value => value > u)
        .Sum(part => Quadrature.Integrate(y => (loss(y) - u) * Portable.NormalDensity(y), part.From, part.To));

    /// <summary>The least u with P(L ≤ u) ≥ level.</summary>
    public double Quantile(double level)
    {
        var values = Array.ConvertAll(edges, y => loss(y));
        var rises = values.Zip(values.Skip(1), (before, after) => after - before).ToArray();
        if (rises.All(rise => rise >= 0))
            return loss(Portable.NormalQuantile(level));
        if (rises.All(rise => rise <= 0))
            return loss(-Portable.NormalQuantile(level));
        return Boundary(u => level > 0.5 ? Exceedance(u) <= 1 - level : Cdf(u) >= level, values.Max(), values.Min());
    }

    // Each tail is measured from its own side, where small probabilities keep their digits.
    private static double Mass((double From, double To) part) => part.From > 0
        ? Portable.NormalCdf(-part.From) - Portable.NormalCdf(-part.To)
        : Portable.NormalCdf(part.To) - Portable.NormalCdf(part.From);

    // Bisects to the last point at which the test holds.
    private static double Boundary(Func<double, bool> holds, double inside, double outside)
    {
        for (var middle = Middle(); middle != inside && middle != outside && !double.IsNaN(middle); middle = Middle())
            (inside, outside) = holds(middle) ? (middle, outside) : (inside, middle);
        return inside;

        double Middle() => (inside / 2) + (outside / 2);
    }

    // The intervals of the normal on which the loss passes a test against a threshold.
    private IEnumerable<(double From, double To)> Region(Func<double, bool> passes)
    {
        bool Holds(double y) => passes(loss(y));

        foreach (var (from, to) in edges.Zip(edges.Skip(1)))
        {
            if (Holds(from))
                yield return (from, Holds(to) ? to : Boundary(Holds, from, to));
            else if (Holds(to))
                yield return (Boundary(Holds, to, from), to);
        }
    }
}
