using System.Runtime.CompilerServices;
using Mlmc.Samples;

namespace Mlmc.Tallies;

/// <summary>Cuts the line into bins. Bin i ends at edge i and includes it, and the last bin has no end.</summary>
internal sealed class Grid
{
    /// <summary>The buckets cover this many halvings of the distance from the centre to the furthest edge.</summary>
    private const int Octaves = 32;

    // Two infinities follow the edges, so that a search may look past the last.
    private readonly double[] edges;

    // Buckets say which few edges to search, and change no answer. Like the edges, they are finest at the centre.
    private readonly int[] bucketStarts;
    private readonly int droppedBits;
    private readonly long nearestKey;
    private readonly long bucketsASide;

    /// <summary>The edges may come in any order, and repeat. Sums of losses are taken about the centre.</summary>
    public Grid(IEnumerable<double> unsortedEdges, double centre, ImmutableArray<double>? centreOfOutputs = null)
    {
        CentreOfOutputs = centreOfOutputs ?? [];
        (edges, Centre) = ([.. SortedOnce([.. unsortedEdges]), double.PositiveInfinity, double.PositiveInfinity], centre);
        var keptBits = Math.Clamp(int.Log2(Bins) - 2, 0, 9);
        (droppedBits, bucketsASide) = (52 - keptBits, Octaves << keptBits);
        nearestKey = Math.Max(KeyOf(Edges[0] - centre), KeyOf(Edges[^1] - centre)) - bucketsASide + 1;
        bucketStarts = new int[(2 * bucketsASide) + 1];
        foreach (var edge in Edges) bucketStarts[Bucket(edge) + 1]++;
        for (var bucket = 1; bucket < bucketStarts.Length; bucket++) bucketStarts[bucket] += bucketStarts[bucket - 1];
    }

    public double Centre { get; }

    /// <summary>Typical means of the outputs, where a model has several.</summary>
    public ImmutableArray<double> CentreOfOutputs { get; }

    public ReadOnlySpan<double> Edges => edges.AsSpan(..^2);

    public int Bins => edges.Length - 1;

    /// <summary>A grid with a bin for every value, so that nothing is lost.</summary>
    public static Grid Exact(IReadOnlyList<HalfMeans> levels, double? centre = null, ImmutableArray<double>? ofOutputs = null) =>
        new(levels.SelectMany(rows => rows.Losses()), centre ?? levels[^1].Mean(levels[^1].Count / 2), ofOutputs);

    /// <summary>An expectation's f at the centre.</summary>
    public double AtCentre(Target target) => target.IsJointOver(CentreOfOutputs.Length)
        ? target.JointPayoff([.. CentreOfOutputs])
        : target.Payoff(0)(Centre);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int BinOf(double value)
    {
        var bucket = Bucket(value);
        var (start, count) = (bucketStarts[bucket], bucketStarts[bucket + 1] - bucketStarts[bucket]);
        while (count > 2)
        {
            var half = count / 2;
            (start, count) = (start + (half * Unsafe.BitCast<bool, byte>(edges[start + half - 1] < value)), count - half);
        }

        // No branch: the processor would guess it wrong half the time.
        return start + Unsafe.BitCast<bool, byte>(edges[start] < value) + Unsafe.BitCast<bool, byte>(edges[start + 1] < value);
    }

    /// <summary>The bins of many values. With no updates between the searches, the processor can overlap them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FindBins(ReadOnlySpan<double> values, Span<int> bins)
    {
        for (var at = 0; at < values.Length; at++) bins[at] = BinOf(values[at]);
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
    private long KeyOf(double offset) => (BitConverter.DoubleToInt64Bits(offset) & long.MaxValue) >> droppedBits;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Bucket(double value)
    {
        // Adding 0 turns −0 into 0, as the two are one loss.
        var offset = value - Centre + 0.0;
        var outward = Math.Max(0, Math.Min(KeyOf(offset) - nearestKey, bucketsASide - 1));
        return (int)(bucketsASide + (outward ^ (BitConverter.DoubleToInt64Bits(offset) >> 63)));
    }
}
