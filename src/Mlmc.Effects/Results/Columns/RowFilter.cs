using Mlmc.Results.Bytes;
using Mlmc.Results.Cells;

namespace Mlmc.Results.Columns;

/// <summary>The rows that --where selects: those with one of the wanted values in each of its columns.</summary>
internal sealed class RowFilter(TableHeader header, IEnumerable<(string Column, string Value)> where)
{
    private const int MostExamples = 7;

    private readonly ColumnCondition[] conditions =
    [
        .. where.GroupBy(condition => header.Demand(condition.Column, "where"), condition => condition.Value.Trim())
            .Select(values => new ColumnCondition(values.Key, [.. values.Select(text => (text, Numeral.Parse(text).WithPoint))])),
    ];

    public IEnumerable<int> Columns => conditions.Select(condition => condition.Column);

    public IEnumerable<string> Description => conditions.Select(condition =>
        $"only rows where {header.Quote(condition.Column)} is {string.Join(" or ", condition.Wanted.Select(Quote))}");

    /// <summary>A sentence with the flag that selects one of a column's labels: that of a total, if there is one.</summary>
    public static string Advice(string column, List<string> labels)
    {
        var condition = $"{column}={WithoutMidnight(labels.Find(Label.IsSummary) ?? labels[0])}";
        return "Choose the rows to read, as with --where "
            + $"{(column.Contains('=') ? "COLUMN=VALUE" : Excerpt.Argument(condition, "COLUMN=VALUE"))}.";
    }

    /// <summary>Judges a row that is only being studied.</summary>
    public bool Selects(Row row) =>
        conditions.All(condition => condition.Wanted.Any(value => Fits(row, condition.Column, value)));

    /// <summary>Judges a row, and notes its values for <see cref="DemandMatches"/>.</summary>
    public bool Admits(Row row)
    {
        foreach (var condition in conditions)
        {
            if (condition.Holds(row))
                continue;
            if (row[condition.Column] is Label.Uncalculated)
            {
                var problem = ValueReader.Absence(Label.Uncalculated);
                throw new UnreadableException($"the cell in column {condition.Column + 1} {problem}.", row.Number);
            }

            if (condition.Others.Count < MostExamples && row.IsFilled(condition.Column))
                condition.Others.Add(WithoutMidnight(row[condition.Column]).ToString());
            return false;
        }

        return true;
    }

    /// <summary>Refuses a value that no row had, which is probably mistyped, and labels that stand for the rows below.</summary>
    public void DemandMatches()
    {
        foreach (var condition in conditions)
        {
            if (Array.IndexOf(condition.WasFound, false) is >= 0 and var at)
            {
                throw new UnreadableException(
                    $"no row is left whose {header.Quote(condition.Column)} is {Quote(condition.Wanted[at])}."
                    + (condition.Others.Count == 0 ? "" : $" --where may ask for {Excerpt.List([.. condition.Others.Take(6)])}")
                    + (condition.Others.Count == 0 ? "" : condition.Others.Count < MostExamples ? "." : " and others."));
            }

            if (condition.HeadsEmptyCells)
            {
                throw new UnreadableException(
                    $"{header.Quote(condition.Column)} is empty under each row that --where selects, as if a label stood for the "
                    + "rows below it too. Write the label in every row.");
            }
        }
    }

    private static string Quote((string Text, double Number) value) => Excerpt.Quote(value.Text);

    /// <summary>Numbers match by value, so that 1 selects 1.0.</summary>
    private static bool Fits(Row row, int column, (string Text, double Number) value) =>
        AreAlike(row[column], value.Text) || (Math.Abs(value.Number) < 1e15 && row.RoughNumber(column) == value.Number);

    /// <summary>Workbooks and pandas give a date a time.</summary>
    private static ReadOnlySpan<char> WithoutMidnight(ReadOnlySpan<char> cell) =>
        cell.EndsWith("T00:00:00") || cell.EndsWith(" 00:00:00") ? cell[..^9] : cell;

    /// <summary>A label that was typed in capitals or with a full stop must not cost a scenario in silence.</summary>
    private static bool AreAlike(ReadOnlySpan<char> cell, ReadOnlySpan<char> wanted)
    {
        cell = WithoutMidnight(cell).TrimEnd('.');
        wanted = WithoutMidnight(wanted).TrimEnd('.');
        var same = 0;
        while (same < Math.Min(cell.Length, wanted.Length) && Plain(cell[same]) == Plain(wanted[same]))
            same++;
        return same == cell.Length && same == wanted.Length;

        static char Plain(char letter) => char.ToUpperInvariant(Numeral.Fold(letter));
    }

    private sealed record ColumnCondition(int Column, (string Text, double Number)[] Wanted)
    {
        private long matches, emptyBelowMatch;
        private bool heldLast;

        /// <summary>Whether each match was followed by an empty cell, as in a pivot table that prints a label once.</summary>
        public bool HeadsEmptyCells => matches > 0 && emptyBelowMatch == matches;

        public bool[] WasFound { get; } = new bool[Wanted.Length];

        public HashSet<string> Others { get; } = [];

        public bool Holds(Row row)
        {
            var holds = false;
            for (var at = 0; at < Wanted.Length; at++)
            {
                if (Fits(row, Column, Wanted[at]))
                    holds = WasFound[at] = true;
            }

            matches += holds ? 1 : 0;
            emptyBelowMatch += heldLast && !holds && !row.IsFilled(Column) ? 1 : 0;
            return heldLast = holds;
        }
    }
}
