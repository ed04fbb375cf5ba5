using System.Runtime.CompilerServices;
using Mlmc.Estimation;
using Mlmc.Numerics;

namespace Mlmc.Results.Scenarios;

/// <summary>Reduces complete scenarios to the mean loss of each half of their paths, in the order of their names.</summary>
internal static class Halving
{
    /// <summary>Scenarios with a weight of 0 count for nothing, and are left out.</summary>
    public static ScenarioHalves Of(Body body, string name, long values, ResultsFormat format, Action<int>? reclaim)
    {
        var (sums, mark) = (body.Sums, body.Values.Conclude());
        sums.Conclude(mark);
        reclaim?.Invoke(sums.Count);
        var (order, weights) = (sums.Names.Order(), default(double[]));
        if (body.Weights is not null)
        {
            (order, weights) = body.Weights.Take(order, mark);
            reclaim?.Invoke(sums.Count);
        }

        var count = weights?.Length ?? sums.Count;

        // Pairs go to the halves in turn: ranks 0 and 1, modulo 4, make the first. Two values are a half each.
        var firstValues = values == 2 ? 1 : (values / 4 * 2) + Math.Min(values % 4, 2);
        var secondValues = values - firstValues;
        var first = new double[count];
        var second = secondValues == 0 ? first : new double[count];
        var step = (count / SharedNoise.AmpleScenarios) + 1;
        var thinned = new QuarterSums[((count - 1) / step) + 1];
        var (ranked, at, taken) = (sums.Ranked, 0, 0);
        foreach (var index in sums.Names.IsScattered ? Cache.Fetched(order, sums.Fetch) : order)
        {
            first[at] = format.Loss(Half(ranked, index, 0, values).Over(firstValues));
            if (secondValues > 0)
                second[at] = format.Loss(Half(ranked, index, 1, values).Over(secondValues));
            if (at++ == taken * step)
                thinned[taken++] = ranked[index];
        }

        var paths = format.PathsPerValue;
        return new(name, body.Rows, firstValues * paths, secondValues * paths, first, second, weights, Keys(sums.Names, order))
        {
            SharesInnerNumbers = values > 1 && SharesNoise(thinned, values),
        };
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ExactSum Half(QuarterTable ranked, int index, int half, long values) =>
        values <= 2 ? ranked.Quarter(index, half) : ranked.Quarter(index, 2 * half) + ranked.Quarter(index, (2 * half) + 1);

    /// <summary>A method of its own, so that the query keeps the names alive and not the sums.</summary>
    private static IEnumerable<ulong> Keys(ScenarioNames names, IEnumerable<int> order) =>
        order.Select(index => names[index].Aggregate(0UL, (key, letter) => new StableHash(key).With(letter).State));

    private static bool SharesNoise(QuarterSums[] scenarios, long values) => SharedNoise.IsEvident(
        Array.ConvertAll(scenarios, sums => (sums[0] + sums[1] + sums[2] + sums[3]).Over(values)),
        [.. Enumerable.Range(0, 4).Select(quarter => Array.ConvertAll(scenarios, sums => sums[quarter].Over(1)))],
        values);
}
