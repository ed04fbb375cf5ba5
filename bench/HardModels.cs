using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Integration;

namespace Mlmc.Bench;

/// <summary>A model, and the exact probability that its loss is above any value.</summary>
internal sealed record KnownModel(Model Model, Func<double, double> Exceedance)
{
    public double Exact(Target target) => target.Kind switch
    {
        TargetKind.Exceedance => Exceedance(target.At),
        TargetKind.Cdf => 1 - Exceedance(target.At),
        TargetKind.ValueAtRisk => Quantile(target.At),
        TargetKind.Excess => Excess(target.At),
        _ => Quantile(target.At) + (Excess(Quantile(target.At)) / (1 - target.At)),
    };

    private double Quantile(double level)
    {
        var (low, high) = (-100.0, 100.0);
        for (var step = 0; step < 70; step++)
        {
            var middle = (low + high) / 2;
            (low, high) = Exceedance(middle) > 1 - level ? (middle, high) : (low, middle);
        }

        return high;
    }

    private double Excess(double threshold) =>
        NewtonCotesTrapeziumRule.IntegrateComposite(Exceedance, threshold, threshold + 30, 300_000);
}

/// <summary>Models made to break the methods. Each has normal inner noise, unless it says otherwise.</summary>
internal static class HardModels
{
    /// <summary>
    /// A default on another factor, which no gradual rise in the loss leads to, holds a fifth of the 0.5% tail.
    /// </summary>
    public static KnownModel Trigger(int factors) => new(
        Noisy($"a default trigger, {factors} factors", factors, x =>
            (Sum(x[1..]) / Math.Sqrt(factors - 1)) + Real.Where(x[0] > Normal.InvCDF(0, 1, 0.999), 8, 0)),
        loss => (0.999 * Above(loss)) + (0.001 * Above(loss - 8)));

    /// <summary>The loss pauses at 2.5, which so has a probability of its own.</summary>
    public static KnownModel Atom(double mass)
    {
        var pause = Normal.InvCDF(0, 1, 1 - Above(2.5) + mass) - 2.5;
        return new(
            Noisy($"an atom of {mass}", 1, x => x[0] - Real.Min(Real.Max(x[0] - 2.5, 0), pause)),
            loss => Above(loss < 2.5 ? loss : loss + pause));
    }

    /// <summary>The tail is a shell around the origin, which no few shifted normals fit.</summary>
    public static KnownModel Shell(int factors) => new(
        Noisy($"a shell, {factors} factors", factors, x => Real.Sqrt(Sum([.. x.Select(normal => normal * normal)]))),
        loss => loss <= 0 ? 1 : SpecialFunctions.GammaUpperRegularized(factors / 2.0, loss * loss / 2));

    /// <summary>The worst of several factors, to either side: each has two loss regions.</summary>
    public static KnownModel Regions(int factors) => new(
        Noisy($"{2 * factors} loss regions", factors, x => x.Select(Real.Abs).Aggregate(Real.Max)),
        loss => loss <= 0 ? 1 : 1 - Math.Pow(1 - (2 * Above(loss)), factors));

    /// <summary>A lognormal loss, on factors of falling importance.</summary>
    public static KnownModel Factors(int factors)
    {
        double[] loads = [.. Enumerable.Range(1, factors).Select(rank => Math.Pow(-1, rank) / Math.Sqrt(rank))];
        var norm = Math.Sqrt(loads.Sum(load => load * load));
        return new(
            Noisy(
                $"{factors} factors",
                factors,
                x => Real.Exp(0.5 / norm * Sum([.. x.Zip(loads, (normal, load) => load * normal)]))),
            loss => loss <= 0 ? 1 : Above(2 * Math.Log(loss)));
    }

    public static KnownModel Capped(double cap) =>
        new(Noisy($"a cap at {cap}", 1, x => Real.Min(x[0], cap)), loss => loss < cap ? Above(loss) : 0);

    /// <summary>Each path has a small chance of a large jump, whose mean is taken out.</summary>
    public static KnownModel Jumps(double chance, double size) => new(
        NestedModel.Create(
            draw => draw.Normal(),
            (loss, draw) => loss + (0.5 * draw.Normal()) + Real.Where(draw.Uniform() < chance, size, 0) - (chance * size),
            $"jumps of {size} in {chance:0.#%} of paths"),
        Above);

    private static double Above(double value) => Normal.CDF(0, 1, -value);

    private static Real Sum(Real[] terms) => terms.Aggregate((sum, term) => sum + term);

    private static NestedModel Noisy(string name, int factors, Func<Real[], Real> loss) => NestedModel.Create(
        draw => loss([.. Enumerable.Range(0, factors).Select(_ => draw.Normal())]), (mean, draw) => mean + draw.Normal(), name);
}
