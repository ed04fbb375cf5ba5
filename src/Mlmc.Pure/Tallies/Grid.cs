using System.Runtime.CompilerServices;

namespace Mlmc.Tallies;

/// <summary>Cuts the line into bins. Bin i ends at edge i and includes it, and the last bin has no end.</summary>
internal sealed class Grid
{
    private readonly double[] edges;

    // Equal buckets say which few edges to search. They change no answer.
    private readonly int[] bucketStarts;
    private readonly double bucketsPerUnit;

    /// <summary>The edges may come in any order, and repeat. Sums of losses are taken about the centre.</summary>
    public Grid(IEnumerable<double> unsortedEdges, double centre)
    {
        edges = SortedOnce([.. unsortedEdges]);
        Centre = centre;
        bucketStarts = new int[edges.Length + 2];
        bucketsPerUnit = edges[^1] - edges[0] is > 1e-290 and < 1e290 ? edges.Length / (edges[^1] - edges[0]) : 0;
        foreach (var edge in edges) bucketStarts[Bucket(edge) + 1]++;
        for (var bucket = 1; bucket < bucketStarts.Length; bucket++) bucketStarts[bucket] += bucketStarts[bucket - 1];
    }

    public double Centre { get; }

    public ReadOnlySpan<double> Edges => edges;

    public int Bins => edges.Length + 1;

    /// <summary>A bin for every value, so that nothing is lost.</summary>
    public static Grid Exact(IReadOnlyList<Rows> levels) =>
        new(levels.SelectMany(rows => rows.Losses()), levels[^1].Mean(levels[^1].Count / 2));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int BinOf(double value)
    {
        var bucket = Bucket(value);
        var (start, count) = (bucketStarts[bucket], bucketStarts[bucket + 1] - bucketStarts[bucket]);
        while (count > 0)
        {
            var half = count / 2;
            (start, count) = edges[start + half] < value ? (start + half + 1, count - half - 1) : (start, half);
        }

        return start;
    }

    private static double[] SortedOnce(double[] values)
    {
        Array.Sort(values);
        var count = 1;
        for (var at = 1; at < values.Length; at++)
        {
            if (values[at] > values[count - 1]) values[count++] = values[at];
        }

        return values[..count];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Bucket(double value) => Math.Clamp((int)((value - edges[0]) * bucketsPerUnit), 0, edges.Length);
}
