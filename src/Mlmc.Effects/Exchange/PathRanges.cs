using Mlmc.Methods.Proxy;

namespace Mlmc.Exchange;

/// <summary>Deals out ranges of an engine's one set of paths, so that the rows' noises are nearly independent.</summary>
internal static class PathRanges
{
    /// <summary>
    /// The number of each due row's first path. Rows with equally many paths take turns at ranges that cover the set. A target's
    /// sample takes its turns in the order of its losses, so that the rows which decide the target use the set evenly. Each range
    /// starts at an odd number, which keeps antithetic pairs whole.
    /// </summary>
    /// <param name="order">The round's order.</param>
    /// <param name="places">The places in that order of the rows that are due.</param>
    /// <param name="size">The number of paths in the set.</param>
    /// <param name="start">From 0 to 1: where the turns begin.</param>
    public static int[] FirstPaths(Order order, int[] places, int size, double start)
    {
        var (turns, firsts) = (new Dictionary<long, long>(), new Dictionary<int, int>());
        var sampled =
            order.Samples.SelectMany(sample => sample.Drawn, (sample, at) => Array.BinarySearch(order.Rows, sample.Rows[at]));
        foreach (var place in sampled.Union(places))
        {
            var paths = order.Paths[place];
            var ranges = (size + paths - 1) / paths;
            var turn = turns[paths] = turns.GetValueOrDefault(paths, (long)(start * ranges)) + 1;
            firsts[place] = 1 + (2 * (int)(turn % ranges * ((size - paths) / 2) / Math.Max(1, ranges - 1)));
        }

        return Array.ConvertAll(places, place => firsts[place]);
    }
}
