using FsCheck;
using FsCheck.Fluent;
using Mlmc;
using Mlmc.Samples;

namespace Properties.Generators;

/// <summary>
/// A law of (X, U) so small that every outcome can be listed. X picks a row of the table and U a column, which gives F(X, U).
/// All are equally likely, so rows and entries that repeat make any rational masses.
/// </summary>
/// <param name="Table">Whole numbers from 0 to <see cref="Largest"/>.</param>
/// <param name="N">The paths in each half.</param>
internal sealed record DiscreteLaw(int[][] Table, int N)
{
    public const int Largest = 4, MostN = 3;

    public static Arbitrary<DiscreteLaw> Laws() =>
        Any.Pair(Any.List(Any.List(Any.Whole(0, Largest), 1, 3), 1, 4), Any.Whole(1, MostN))
            .Convert(pair => new DiscreteLaw(pair.Item1, pair.Item2), law => (law.Table, law.N));

    /// <summary>Any function at all: a value for each mean that 2N paths can have.</summary>
    public static Arbitrary<int[]> Functions() => Any.List(Any.Whole(0, 9), (2 * MostN * Largest) + 1, (2 * MostN * Largest) + 1);

    public Func<double, double> Function(int[] values) => mean => values[(int)Math.Round(2 * N * mean)];

    public ScalarModel Model() => ScalarModel.Create(
        draw => Table[(int)(draw.Uniform() * Table.Length)],
        (row, draw) => row[(int)(draw.Uniform() * row.Length)]);

    /// <summary>The mean of N paths in one scenario, for each way that they can fall.</summary>
    public double[] HalfMeans(int[] row) =>
    [
        .. Enumerable.Range(0, N)
            .Aggregate((IEnumerable<int>)[0], (sums, _) => sums.SelectMany(sum => row.Select(loss => sum + loss)))
            .Select(sum => (double)sum / N),
    ];

    /// <summary>The exact moments of the term that a rule makes of 2N paths.</summary>
    public (double Mean, double Variance, double Fourth) Moments(TermRule rule, Func<double, double> f)
    {
        var terms = Array.ConvertAll(Table, row =>
        {
            var halves = HalfMeans(row);
            double[] firsts = [.. halves.SelectMany(first => halves.Select(_ => first))];
            var rows = new HalfMeans(firsts, [.. halves.SelectMany(_ => halves)], 0.5);
            return firsts.Select((first, at) => rule.Apply(f, rows.Mean(at), first, rows.Second[at])).ToArray();
        });
        var mean = terms.Average(row => row.Average());
        double Central(int power) => terms.Average(row => row.Average(term => Math.Pow(term - mean, power)));
        return (mean, Central(2), Central(4));
    }

    public override string ToString() => $"N = {N}, F = {string.Join(" | ", Table.Select(row => string.Join(' ', row)))}";
}
