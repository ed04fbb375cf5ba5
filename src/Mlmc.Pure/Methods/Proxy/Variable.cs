using MathNet.Numerics.Statistics;
using Mlmc.Numerics;

namespace Mlmc.Methods.Proxy;

/// <summary>A column that the regression may use. Knots at its quantiles make its unit and its skew harmless.</summary>
/// <param name="Values">
/// Every row's standardized value, padded to whole lanes. Single precision halves the memory, and a proxy needs no more.
/// </param>
/// <param name="Knots">Where the proxy may bend.</param>
internal sealed record Variable(float[] Values, float[] Knots)
{
    /// <summary>So many rows place the outermost of the usual knots to 10% of its tail.</summary>
    private const int AmpleRows = 50_000;

    /// <summary>
    /// A standard normal's usual knots are closer than this. A pool's rows bunch where it was aimed, and so do their quantiles.
    /// If that aim is off, as it often is at first on the benchmark's masslapse, the threshold lies in a gap between them.
    /// </summary>
    private const double WidestGapInPool = 0.9;

    public static ImmutableArray<double> UsualLevels { get; } = [0.002, 0.01, 0.05, 0.2, 0.5, 0.8, 0.95, 0.99, 0.998];

    /// <summary>The column's value is this plus <see cref="Deviation"/> times the standardized one.</summary>
    public double Mean { get; private init; }

    public double Deviation { get; private init; }

    /// <summary>The table's columns that vary. The user's own proxy is one more, and so is each category.</summary>
    public static ImmutableArray<Variable> Of(ScenarioTable table) =>
    [
        .. table.Columns.Append(table.Proxy ?? [0])
            .Concat(table.Labels.Where(labels => labels.IsCategorical).SelectMany(labels => labels.Indicators))
            .Where(column => column.AsSpan().ContainsAnyExcept(column[0]))
            .Select(column => Of(column, UsualLevels, 1 + (table.Rows / AmpleRows), table.IsPool ? WidestGapInPool : null)),
    ];

    /// <param name="column">The value in every row.</param>
    /// <param name="levels">The levels of the quantiles that become knots.</param>
    /// <param name="step">The knots are placed from rows this far apart.</param>
    /// <param name="widestGap">In the column's unit: knots that are further apart than this get more between them.</param>
    public static Variable Of(double[] column, IEnumerable<double> levels, int step = 1, double? widestGap = null)
    {
        // Scaling by the largest size first keeps the squares of tiny values from vanishing.
        var (mean, size) = (column.Mean(), Math.Max(ArrayStatistics.MaximumAbsolute(column), double.Epsilon));
        var squares = 0.0;
        foreach (var value in column) squares += (value - mean) / size * ((value - mean) / size);
        var deviation = size * Math.Sqrt(squares / column.Length);
        var values = Term.ColumnFor(column.Length);
        for (var row = 0; row < column.Length && deviation > 0; row++) values[row] = (float)((column[row] - mean) / deviation);
        float[] sorted = [.. Enumerable.Range(0, column.Length / step).Select(at => values[at * step])];
        Array.Sort(sorted);
        float[] knots =
            [.. levels.Where(level => level is > 0 and < 1).Select(level => sorted[(int)(level * sorted.Length)]).Distinct()];
        IEnumerable<float> Between(float low, float high)
        {
            var parts = (int)Math.Ceiling((high - low) * deviation / widestGap ?? 1);
            return Enumerable.Range(1, parts - 1).Select(part => Portable.Lerp(low, high, (float)part / parts));
        }

        return new(values, [.. knots, .. knots.Zip(knots.Skip(1), Between).SelectMany(added => added)])
        {
            Mean = mean,
            Deviation = deviation,
        };
    }
}
