using System.Runtime.CompilerServices;
using Mlmc.Numerics;
using Mlmc.Proposals;

namespace Mlmc.Samples;

/// <summary>
/// The mean losses of some scenarios over two halves of their paths, with a row for each scenario. Nothing writes to the arrays
/// once they are here.
/// </summary>
/// <param name="First">The mean loss over the first half of each scenario's paths.</param>
/// <param name="Second">The mean loss over the second half. Where a scenario has no halves, it equals the first.</param>
/// <param name="FirstShare">The first half's share of the paths: 1 where there are no halves.</param>
/// <param name="Weights">Importance weights, or none. Weighted rows 2i and 2i + 1 share a stratum.</param>
internal sealed record HalfMeans(double[] First, double[] Second, double FirstShare, double[]? Weights = null)
{
    public int Count => First.Length;

    public static HalfMeans Concat(IReadOnlyList<HalfMeans> parts) => parts.Count == 1 ? parts[0] : new(
        Joined(parts.Select(part => part.First)),
        Joined(parts.Select(part => part.Second)),
        parts[0].FirstShare,
        parts[0].Weights is null ? null : Joined(parts.Select(part => part.Weights!)));

    public static double[] Joined(IEnumerable<double[]> arrays)
    {
        var joined = new List<double>();
        foreach (var array in arrays) joined.AddRange(array);
        return [.. joined];
    }

    /// <summary>The mean loss over all of a row's paths. It is written so that equal halves give exactly their value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Mean(int row) => First[row] + ((1 - FirstShare) * (Second[row] - First[row]));

    public double[] Means()
    {
        var means = new double[Count];
        for (var row = 0; row < means.Length; row++) means[row] = Mean(row);
        return means;
    }

    public double Weight(int row) => Weights?[row] ?? 1;

    /// <summary>The square of the halves' gap, scaled so that its expectation is the variance of the row's mean.</summary>
    public double NoiseSquare(int row) => FirstShare * (1 - FirstShare) * (First[row] - Second[row]) * (First[row] - Second[row]);

    /// <summary>A row's weighted term for f less a constant.</summary>
    public double Term(int row, TermRule rule, Func<double, double> f, double constant = 0) =>
        Weight(row) * rule.Apply(f, Mean(row), First[row], Second[row], constant);

    /// <summary>
    /// The sum of the terms, and that of their squares. For weighted rows, the squares are of the gaps within strata.
    /// </summary>
    public (double Sum, double Squares) Sums(TermRule rule, Func<double, double> f, double constant)
    {
        var (sum, squares, step) = (0.0, 0.0, Weights is null ? 1 : 2);
        for (var row = 0; row < Count; row += step)
        {
            var (term, other) = (Term(row, rule, f, constant), step == 2 ? Term(row + 1, rule, f, constant) : 0);
            (sum, squares) = (sum + (term + other), squares + ((term - other) * (term - other)));
        }

        return (sum, squares);
    }

    /// <summary>The deviation of the loss: that of the inner means, less their noise.</summary>
    public double LossDeviation()
    {
        var rows = Enumerable.Range(0, Count);
        double Average(Func<int, double> of) => rows.Sum(row => Weight(row) * of(row)) / rows.Sum(Weight);
        var offset = Average(row => Mean(row) - Mean(0));
        var total = Average(row => Math.Pow(Mean(row) - Mean(0) - offset, 2));

        // Where noise hides the loss's own variance, the difference could be anything, so a tenth of the total is a floor.
        return Math.Sqrt(Math.Max(total - Average(NoiseSquare), total / 10));
    }

    /// <summary>The same scenarios, with the weights of those that reach the tail cut to a limit.</summary>
    public HalfMeans Within(WeightLimit? limit) => limit is null ? this : this with
    {
        Weights = [.. Weights!.Select((weight, row) =>
            Math.Max(limit.Sign * First[row], limit.Sign * Second[row]) > limit.Threshold
                ? Math.Min(weight, limit.Weight)
                : weight)],
    };

    public HalfMeans Times(double factor) =>
        this with { First = Vectors.Times(First, factor), Second = Vectors.Times(Second, factor) };

    /// <summary>Every mean and every half's mean.</summary>
    public IEnumerable<double> Losses() => First.Concat(Second).Concat(Enumerable.Range(0, Count).Select(Mean));

    /// <summary>Some of the rows. Their strata are lost.</summary>
    public HalfMeans Only(int[] rows)
    {
        double[] Picked(double[] column) => Array.ConvertAll(rows, row => column[row]);
        return new(Picked(First), Picked(Second), FirstShare, Weights is null ? null : Picked(Weights));
    }

    /// <summary>Rows 0, step, 2 × step… of an unweighted sample.</summary>
    public HalfMeans Every(int step) => Only([.. Enumerable.Range(0, (Count + step - 1) / step).Select(row => row * step)]);
}
