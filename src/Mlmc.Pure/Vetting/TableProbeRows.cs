using MathNet.Numerics.Statistics;

namespace Mlmc.Vetting;

/// <summary>
/// The rows on which a worker with a table is checked. The worker may know its scenarios by name, so the rows are real ones. A
/// design holds each as its place in the table.
/// </summary>
internal sealed class TableProbeRows(ScenarioTable table)
{
    /// <summary>
    /// Rows from all over the table. Up to half are the extremes of the factors, as the noise may be confined to a tail. The rest
    /// are evenly spaced.
    /// </summary>
    public double[][] Spread(int count)
    {
        var extremes = table.Columns.Take(count / 4)
            .SelectMany(column => new[] { Array.IndexOf(column, column.Min()), Array.IndexOf(column, column.Max()) });
        var even = Enumerable.Range(0, count).Select(step => (int)((long)step * table.Rows / count));
        return [.. extremes.Union(even).Take(count).Select(row => new double[] { row })];
    }

    /// <summary>The nearest rows, with each factor measured in its own standard deviations.</summary>
    public double[][] Neighbours(double[] centre, int count)
    {
        var distances = new double[table.Rows];
        foreach (var column in table.Columns)
        {
            var (middle, deviation) = (column[(int)centre[0]], column.PopulationStandardDeviation());
            for (var row = 0; row < column.Length && deviation > 0; row++)
                distances[row] += Math.Pow((column[row] - middle) / deviation, 2);
        }

        return [.. Enumerable.Range(0, table.Rows).OrderBy(row => distances[row]).Take(count)
            .Select(row => new double[] { row })];
    }
}
