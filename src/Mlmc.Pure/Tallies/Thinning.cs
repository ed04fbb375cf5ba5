using Mlmc.Numerics;

namespace Mlmc.Tallies;

/// <summary>
/// Keeps a bounded random sample of a large plan's scenarios, to explain its targets from. Each is kept with a known chance, so
/// weights of 1 over that chance leave every sum unbiased (Horvitz and Thompson), whatever the chances are.
/// </summary>
internal static class Thinning
{
    /// <summary>The numbers that all the kept scenarios may hold: 32 MB.</summary>
    private const int MostNumbers = 1 << 22;

    /// <summary>The fits around a threshold reach about this many times its tail probability.</summary>
    private const double NearTails = 4;

    /// <summary>Each target's chances average 2 over all scenarios, so this gives the body a ninth of the sample.</summary>
    private const double Body = 0.25;

    /// <summary>So many of a chunk's means place a scenario's rank well enough, and are quick to sort.</summary>
    private const int RankedRows = 2048;

    /// <summary>
    /// The scenarios to keep from a chunk, or null if there are none. Each level of the plan gets an equal part of the sample.
    /// </summary>
    public static ThinnedChunk? Of(KeptChunk whole, TallySchema schema)
    {
        var (rows, details, plan) = (whole.Halves, whole.Details!, schema.Plan);
        var size = Math.Min(TallySchema.KeptScenarios, MostNumbers / (4 + (2 * details.First.Length) + details.Factors.Length));
        var share = (double)size / plan.R / plan.Levels[whole.Level].Outer;

        // Weighted scenarios get equal chances, as a proposal has already drawn them where they matter.
        var importance = rows.Weights is null && share < 1 ? Importance(whole, schema.Targets) : null;
        var scale = share / (importance?.Average() ?? 1);
        double Chance(int row) => Math.Min(1, scale * (importance?[row] ?? 1));
        var numbers = new KeyedNumbers(default(StableHash).With((ulong)whole.Chunk));
        int[] kept = [.. Enumerable.Range(0, rows.Count).Where(row => numbers.Uniform(row) < Chance(row))];
        return kept is []
            ? null
            : new(whole with { Halves = rows.Only(kept), Details = details.Only(kept) }, kept, Array.ConvertAll(kept, Chance));
    }

    /// <summary>
    /// Each scenario's relative chance of being kept. It is flat over a target's tail and the scenarios near it, and falls with
    /// the square of the rank from there.
    /// </summary>
    private static double[] Importance(KeptChunk chunk, ImmutableArray<Target> targets)
    {
        var rows = chunk.Halves;
        var sorted = rows.Every(1 + (rows.Count / RankedRows)).Means();
        Array.Sort(sorted);
        double ShareBelow(double loss) => (Array.BinarySearch(sorted, loss) is var at && at < 0 ? ~at : at + 0.5) / sorted.Length;

        var levels = targets.Where(target => target.IsAtLevel).Select(target => target.At).Distinct().ToArray();
        double[] importance = [.. Enumerable.Repeat(Body, rows.Count)];
        foreach (var side in levels.GroupBy(level => level < 0.5))
        {
            double[] nears = [.. side.Select(level => NearTails * Math.Max(Math.Min(level, 1 - level), 1.0 / sorted.Length))];
            for (var row = 0; row < importance.Length; row++)
            {
                var (first, second) = (rows.First[row], rows.Second[row]);
                var tail = side.Key ? ShareBelow(Math.Min(first, second)) : 1 - ShareBelow(Math.Max(first, second));
                foreach (var near in nears) importance[row] += near / Math.Max(tail * tail, near * near) / levels.Length;
            }
        }

        return importance;
    }
}
