using Mlmc.Results.Bytes;
using Mlmc.Results.Cells;
using Mlmc.Results.Columns;

namespace Mlmc.Results.Scenarios;

/// <summary>Watches the ignored columns for one that looks like weights, by its name or by its sum.</summary>
internal sealed class IgnoredWeights(ColumnMap layout)
{
    /// <summary>Whether a column is constant within scenarios is judged from this many.</summary>
    private const int WatchedScenarios = 1024;

    /// <summary>
    /// Probabilities that were rounded, or estimated by importance sampling, add up to 1 within about this. A sum whose order of
    /// magnitude is anywhere among six comes this near once in 700 columns.
    /// </summary>
    private const double ProbabilityTolerance = 0.01;

    /// <summary>Percentages, and weights with a mean of 1, must be exact to six digits, as many factors lie near 1.</summary>
    private const double ExactTolerance = 1e-6;

    private readonly List<WatchedColumn> watched = layout.Weight is null
        ? [.. layout.Ignored.Select(column => new WatchedColumn(column, HeaderWords.NameWeights(layout.Header.Name(column))
            || layout.Header.Name(column) is "w" or "W"))]
        : [];

    public void Note(int scenario, bool isNew, Row row)
    {
        for (var at = watched.Count - 1; at >= 0; at--)
        {
            var column = watched[at];
            if ((isNew || scenario < WatchedScenarios || column.IsNamedSo) && !column.Note(scenario, isNew, row))
                watched.RemoveAt(at);
        }
    }

    public IEnumerable<Warning> Warnings(string file, int scenarios) => watched
        .Where(column => column.Most > column.Least
            && (column.IsNamedSo || (column.Least > 0 && AddsUp(column.Sum, scenarios))))
        .OrderBy(column => !column.IsNamedSo).Take(1)
        .Select(column => (Name: layout.Header.Name(column.Index), column.VariesByPath))
        .Select(column => column.VariesByPath
            ? Warning.IgnoredPathWeights(file, Excerpt.Shorten(column.Name))
            : Warning.IgnoredWeights(file, Excerpt.Shorten(column.Name), Excerpt.Argument(column.Name)));

    private static bool AddsUp(double sum, int scenarios) => Math.Abs(sum - 1) <= ProbabilityTolerance
        || Math.Abs((sum / 100) - 1) <= ExactTolerance || Math.Abs((sum / scenarios) - 1) <= ExactTolerance;

    private sealed record WatchedColumn(int Index, bool IsNamedSo)
    {
        private readonly List<double> firstWeights = [];

        public double Sum { get; private set; }

        public double Least { get; private set; } = double.PositiveInfinity;

        public double Most { get; private set; }

        public bool VariesByPath { get; private set; }

        /// <returns>Whether it may still hold weights.</returns>
        public bool Note(int scenario, bool isNew, Row row)
        {
            var weight = row.RoughNumber(Index);
            if (isNew && scenario < WatchedScenarios)
                firstWeights.Add(weight);
            if (!(weight >= 0))
                return IsNamedSo;

            (Sum, Least, Most) = (Sum + (isNew ? weight : 0), Math.Min(Least, weight), Math.Max(Most, weight));
            VariesByPath |= scenario < WatchedScenarios && firstWeights[scenario] is >= 0 and var first && weight != first;
            return IsNamedSo || !VariesByPath;
        }
    }
}
