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
        ? [.. layout.Ignored.Select(column => new WatchedColumn(column, layout.Header.Name(column)))]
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

    /// <summary>Weights may have been scaled over the scenarios, or over all the rows.</summary>
    public IEnumerable<Warning> Warnings(string file, int scenarios, long rows) => watched
        .Where(column => column.Most > column.Least
            && (column.IsNamedSo || (column.Least > 0 && AddsUp(column.Sum, scenarios, (double)rows / scenarios))))
        .OrderBy(column => !column.IsNamedSo).Take(1)
        .Select(column => column.VariesByPath ? Warning.IgnoredPathWeights(file, Excerpt.Shorten(column.Name))
            : column.HoldsLogarithms ? Warning.IgnoredLogWeights(file, Excerpt.Shorten(column.Name))
            : Warning.IgnoredWeights(file, Excerpt.Shorten(column.Name), Excerpt.Argument(column.Name)));

    private static bool AddsUp(double sum, int scenarios, double rowsEach) => Math.Abs(sum - 1) <= ProbabilityTolerance
        || new[] { sum / 100, sum / scenarios, sum * rowsEach }.Any(share => Math.Abs(share - 1) <= ExactTolerance);

    private sealed record WatchedColumn(int Index, string Name)
    {
        private readonly List<double> firstWeights = [];

        public bool IsNamedSo { get; } = HeaderWords.NameWeights(Name) || HeaderWords.HintAtWeights(Name);

        public bool HoldsLogarithms { get; } = Label.Key(Name).StartsWith("log", StringComparison.Ordinal);

        public double Sum { get; private set; }

        public double Least { get; private set; } = double.PositiveInfinity;

        public double Most { get; private set; } = double.NegativeInfinity;

        public bool VariesByPath { get; private set; }

        /// <returns>Whether it may still hold weights.</returns>
        public bool Note(int scenario, bool isNew, Row row)
        {
            var weight = row.RoughNumber(Index);
            if (isNew && scenario < WatchedScenarios)
                firstWeights.Add(weight);
            if (double.IsNaN(weight) || (weight < 0 && !(IsNamedSo && HoldsLogarithms)))
                return IsNamedSo;

            (Sum, Least, Most) = (Sum + (isNew ? weight : 0), Math.Min(Least, weight), Math.Max(Most, weight));
            VariesByPath |= scenario < WatchedScenarios && Math.Abs(weight - firstWeights[scenario]) > 0;
            return IsNamedSo || !VariesByPath;
        }
    }
}
