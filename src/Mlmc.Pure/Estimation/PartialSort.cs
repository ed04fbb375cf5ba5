using Mlmc.Samples;
using Mlmc.Tallies;

namespace Mlmc.Estimation;

/// <summary>Reads one tail of a large sample without sorting the rest.</summary>
internal static class PartialSort
{
    /// <summary><see cref="Distribution.Around"/> for the law of one loss a row, to the bit.</summary>
    public static (double Low, double High, double Width) Around(HalfMeans rows, Func<int, double> loss, double level)
    {
        var all = Enumerable.Range(0, rows.Count);
        return (rows is { Weights: null, Count: > TallySchema.KeptScenarios } ? FromTail(rows.Count, loss, level) : null)
            ?? Distribution.Of([.. all.Select(loss)], [.. all.Select(rows.Weight)]).Around(level);
    }

    /// <summary>The body is lumped at a cut that a thinned sample places. Null if the window reaches the lump.</summary>
    private static (double, double, double)? FromTail(int count, Func<int, double> loss, double level)
    {
        var (step, sign) = ((count / TallySchema.KeptScenarios) + 1, level < 0.5 ? -1 : 1);
        double[] thinned = [.. Enumerable.Range(0, count / step).Select(row => sign * loss(row * step))];
        Array.Sort(thinned);

        // The window holds 1.5 tails. Twice the tail and 64 rows more is at least seven standard errors beyond that.
        var kept = (int)(2 * Distribution.Tail(level) * thinned.Length) + 64;
        if (kept >= thinned.Length) return null;
        var cut = thinned[^kept];
        List<double> losses = [sign * cut];
        for (var row = 0; row < count; row++)
        {
            if (loss(row) is var one && sign * one > cut) losses.Add(one);
        }

        double[] sorted = [.. losses], masses = [.. Enumerable.Repeat(1.0, losses.Count)];
        Array.Sort(sorted);
        masses[sign > 0 ? 0 : ^1] = count - (losses.Count - 1);
        var around = new Distribution(sorted, sorted, [(masses, 1, count)]).Around(level);
        return sign * (sign > 0 ? around.Low : around.High) > cut ? around : null;
    }
}
