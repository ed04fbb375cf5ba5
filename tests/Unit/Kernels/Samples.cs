using MathNet.Numerics.Statistics;
using Mlmc;
using Mlmc.Codegen;
using Mlmc.Kernels;
using Mlmc.Randomness;
using Mlmc.Requests;

namespace Unit.Kernels;

/// <summary>Draws samples straight from a source, and judges them by their standard errors.</summary>
internal static class Samples
{
    /// <summary>A sound generator strays further than this many standard errors once in 1.7 million checks.</summary>
    public const double Tolerance = 5;

    public static StreamId Main { get; } = new(Seed: 1, Stage: 0, Level: 1);

    public static Backend[] Backends { get; } = [Backend.Interpreted, Backend.Bits128, Backend.Bits256, Backend.Bits512];

    public static ISource Source(this Model model) =>
        model is ScalarModel scalar ? ScalarSource.For(scalar) : TracedSource.For((NestedModel)model);

    public static double[] Means(
        this ISource source,
        int scenarios,
        long paths = 1,
        int blocks = 1,
        long net = 0,
        int threads = 1,
        long first = 0,
        StreamId? stream = null)
    {
        var outer = Streams.OuterNormals(stream ?? Main, first, scenarios, source.OuterDimension);
        return source.Sample(new(stream ?? Main, first, scenarios, outer, blocks, paths, net, threads), CancellationToken.None);
    }

    /// <summary>A model with no scenario to speak of.</summary>
    public static ISource Paths(Func<Draw, Real> path) => NestedModel.Create(_ => 0, (_, draw) => path(draw)).Source();

    /// <summary>A noiseless model's losses in chosen scenarios. Each array holds one outer normal of every scenario.</summary>
    public static double[] At(this ISource source, params double[][] normals) =>
        source.Sample(new(Main, 0, normals[0].Length, [.. normals.SelectMany(row => row)], 1, 1, 0, 1), CancellationToken.None);

    /// <summary>A model whose loss is its scenario.</summary>
    public static ISource Scenarios(Func<Draw, Real> outer) => NestedModel.Create(outer, (value, _) => value).Source();

    public static ISource ScalarScenarios(Func<ScalarDraw, double> outer) =>
        ScalarModel.Create(outer, (value, _) => value).Source();

    /// <summary>Points that fill a range evenly without lining up with anything, by steps of the golden ratio.</summary>
    public static double[] Spread(double low, double high, int count) =>
        [.. Enumerable.Range(1, count).Select(i => low + ((high - low) * (i * 0.6180339887498949 % 1))).Order()];

    public static void AssertMean(double expected, IEnumerable<double> sample)
    {
        double[] values = [.. sample];
        var error = values.StandardDeviation() / Math.Sqrt(values.Length);
        Assert.InRange(values.Mean(), expected - (Tolerance * error), expected + (Tolerance * error));
    }

    /// <summary>Checks standard normals for dependence, in their signs and in their sizes.</summary>
    public static void AssertIndependent(double[] a, double[] b)
    {
        AssertMean(0, a.Zip(b, (x, y) => x * y));
        AssertMean(0, a.Zip(b, (x, y) => ((x * x) - 1) * ((y * y) - 1)));
    }
}
