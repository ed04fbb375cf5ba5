using MathNet.Numerics.Distributions;
using MathNet.Numerics.RootFinding;

namespace Mlmc.Bench;

/// <summary>A model with parameters, and its exact VaR and ES at any of their values.</summary>
internal sealed record Family(
    string Name,
    ImmutableDictionary<string, double> Base,
    Func<IReadOnlyDictionary<string, double>, Model> ModelAt,
    Func<IReadOnlyDictionary<string, double>, Target, double> Exact)
{
    public double ChangeIn(Target target, string parameter, double value) =>
        Exact(Base.SetItem(parameter, value), target) - Exact(Base, target);

    /// <summary>It is one-sided at 0, which may be the end of the parameter's range.</summary>
    public double DerivativeIn(Target target, string parameter) => Base[parameter] is var at and not 0
        ? (ChangeIn(target, parameter, at * 1.0001) - ChangeIn(target, parameter, at * 0.9999)) / (0.0002 * at)
        : ChangeIn(target, parameter, 1e-6) / 1e-6;
}

/// <summary>Models for changes, sensitivities and stand-alone figures.</summary>
internal static class ChangeModels
{
    /// <summary>For each of four lines, its loads on five factors, and then the deviation of its paths.</summary>
    public static readonly double[][] Lines = [[6, 2, 0, 0, 1, 12], [1, 5, 2, 0, 0, 6], [0, -2, 4, 1, 0, 6], [1, 0, 0, 2, 2, 3]];

    private static readonly string[] LineNames = ["a", "b", "c", "d"];

    private static readonly (double At, double Mass)[] Grid =
        [.. Enumerable.Range(-900, 1801).Select(step => (step / 100.0, Normal.PDF(0, 1, step / 100.0) / 100))];

    /// <summary>Four Gaussian lines, each with a weight.</summary>
    public static Family Gaussian { get; } = new(
        "Gaussian",
        Values(("a", 1), ("b", 1), ("c", 1), ("d", 1)),
        weights => NestedModel.CreateMany(
            draw => Enumerable.Range(0, 5).Select(_ => draw.Normal()).ToArray(),
            (x, draw) => [.. Lines.Select((line, at) => weights[LineNames[at]] * x.Zip(line, (one, load) => one * load)
                .Aggregate(line[^1] * draw.Normal(), (sum, part) => sum + part))],
            LineNames),
        (weights, target) => Mixture([(1, 0)], DeviationOf([.. LineNames.Select(name => weights[name])]), target));

    /// <summary>A sold maturity guarantee with a hedge, beside a linear risk.</summary>
    public static Family Guarantee { get; } = new(
        "GMMB",
        Values(("hedge", 0.2), ("strike", 100), ("volatility", 0.3)),
        at => NestedModel.CreateMany(
            draw => (Fund: 100 * Real.Exp(0.2 * draw.Normal()), Other: 2 * draw.Normal()),
            (x, draw) =>
                x.Fund * Real.Exp((at["volatility"] * draw.Normal()) - (at["volatility"] * at["volatility"] / 2)) is var fund
                ? [Real.Max(at["strike"] - fund, 0) + (at["hedge"] * (fund - 100)), x.Other]
                : [],
            ["guarantee", "other"]),
        (at, target) => Mixture([.. Grid.Select(node => (node.Mass, GuaranteeAt(node.At, at)))], 2, target));

    /// <summary>A default in the paths, a jump in the scenario, and a linear risk.</summary>
    public static Family Jump { get; } = new(
        "Jump",
        Values(("barrier", 1.5), ("trigger", 2), ("size", 4)),
        at => NestedModel.CreateMany(
            draw => (Credit: draw.Normal(), Event: draw.Normal(), Market: draw.Normal()),
            (x, draw) =>
            [
                Real.Where(draw.Normal() < (0.6 * x.Credit) - at["barrier"], 40, 0),
                Real.Where(x.Event > at["trigger"], 10, 0) + (at["size"] * x.Market),
            ],
            ["credit", "market"]),
        (at, target) => Mixture(
            [
                .. from node in Grid
                   from jump in Jumps(at["trigger"])
                   select (node.Mass * jump.Mass, CreditAt(node.At, at) + jump.Mean),
            ],
            at["size"],
            target));

    public static Family Life { get; } = new(
        "life",
        BuiltInModel.Create("life").Model.Parameters.ToImmutableDictionary(),
        at => BuiltInModel.Create("life", at).Model,
        (at, target) => BuiltInModel.Create("life", at).Exact(target)!.Value);

    /// <summary>A normal loss, of which only a share counts beyond a point. With the share 0, that is a cap.</summary>
    public static Family Layer(double point, double share) => new(
        share == 0 ? $"A cap at {point}" : $"A kink at {point}",
        Values(("point", point), ("share", share), ("scale", 1)),
        at => NestedModel.Create(
            draw => at["scale"] * draw.Normal(),
            (x, draw) => Real.Min(x, at["point"]) + (at["share"] * Real.Max(x - at["point"], 0)) + draw.Normal()),
        (at, target) =>
        {
            double Loss(double z) =>
                Math.Min(at["scale"] * z, at["point"]) + (at["share"] * Math.Max((at["scale"] * z) - at["point"], 0));
            double Excess(double u) => at["scale"] * (Normal.PDF(0, 1, u) - (u * Normal.CDF(0, 1, -u)));
            var (z, bend) = (Normal.InvCDF(0, 1, target.At), at["point"] / at["scale"]);
            var excess = z > bend ? at["share"] * Excess(z) : Excess(z) - ((1 - at["share"]) * Excess(bend));
            return Loss(z) + (target.Kind == TargetKind.ValueAtRisk ? 0 : excess / (1 - target.At));
        });

    /// <summary>
    /// A normal loss. Unless its scale is 1, it first takes a draw that it doesn't use, both outside and inside.
    /// </summary>
    public static Family OutOfStep { get; } = new(
        "Draws out of step",
        Values(("scale", 1)),
        at => ScalarModel.Create(
            draw => (at["scale"] == 1 ? 0 : 0 * draw.Normal()) + (at["scale"] * draw.Normal()),
            (x, draw) => (at["scale"] == 1 ? 0 : 0 * draw.Normal()) + x + draw.Normal()),
        (at, target) => Mixture([(1, 0)], at["scale"], target));

    /// <summary>Each output's exact figure on its own, at the base.</summary>
    public static double[] Standalone(Family family, Target target)
    {
        var (at, z) = (family.Base, Normal.InvCDF(0, 1, target.At));
        double[] Only(int line) => [.. Lines.Select((_, other) => line == other ? 1.0 : 0)];
        if (family == Gaussian) return [.. Lines.Select((_, line) => Mixture([(1, 0)], DeviationOf(Only(line)), target))];

        // The first output falls or rises with one normal, all through its tail.
        double Monotone(Func<double, double> loss) => target.Kind == TargetKind.ValueAtRisk
            ? loss(z)
            : MathNet.Numerics.Integrate.GaussLegendre(x => loss(x) * Normal.PDF(0, 1, x), z, 9, 128) / (1 - target.At);
        return family == Guarantee
            ? [Monotone(x => GuaranteeAt(-x, at)), Mixture([(1, 0)], 2, target)]
            : [Monotone(x => CreditAt(x, at)), Mixture(Jumps(at["trigger"]), at["size"], target)];
    }

    public static double DeviationOf(double[] weights) =>
        Math.Sqrt(
            Enumerable.Range(0, 5).Sum(factor => Math.Pow(Lines.Zip(weights, (line, weight) => weight * line[factor]).Sum(), 2)));

    public static double GuaranteeAt(double x, IReadOnlyDictionary<string, double> at)
    {
        var (fund, volatility) = (100 * Math.Exp(0.2 * x), at["volatility"]);
        var d = (Math.Log(at["strike"] / fund) / volatility) + (volatility / 2);
        return (at["strike"] * Normal.CDF(0, 1, d)) - (fund * Normal.CDF(0, 1, d - volatility)) + (at["hedge"] * (fund - 100));
    }

    public static double CreditAt(double x, IReadOnlyDictionary<string, double> at) =>
        40 * Normal.CDF(0, 1, (0.6 * x) - at["barrier"]);

    private static (double Mass, double Mean)[] Jumps(double trigger) =>
        [(Normal.CDF(0, 1, trigger), 0), (Normal.CDF(0, 1, -trigger), 10)];

    private static ImmutableDictionary<string, double> Values(params (string Name, double Value)[] values) =>
        values.ToImmutableDictionary(one => one.Name, one => one.Value);

    /// <summary>The VaR or the ES of a mixture of normal laws with one deviation.</summary>
    private static double Mixture((double Mass, double Mean)[] parts, double deviation, Target target)
    {
        var tail = 1 - target.At;
        var quantile = Bisection.FindRoot(
            loss => parts.Sum(one => one.Mass * Normal.CDF(0, 1, (one.Mean - loss) / deviation)) - tail, -1e3, 1e3, 1e-12, 200);
        double Excess(double t) => deviation * ((t * Normal.CDF(0, 1, t)) + Normal.PDF(0, 1, t));
        return quantile + (target.Kind == TargetKind.ValueAtRisk
            ? 0
            : parts.Sum(one => one.Mass * Excess((one.Mean - quantile) / deviation)) / tail);
    }
}
