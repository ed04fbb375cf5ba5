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

    /// <summary>The flag that selects the rows with this cell.</summary>
    public static string Advice(string column, string cell) => "--where "
        + (column.Contains('=') ? "COLUMN=VALUE" : Excerpt.Argument($"{column}={WithoutMidnight(cell)}", "COLUMN=VALUE"));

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

    /// <summary>Refuses a value that no row had, which is probably mistyped.</summary>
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
        }
    }

    private static string Quote((string Text, double Number) value) => Excerpt.Quote(value.Text);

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
        public bool[] WasFound { get; } = new bool[Wanted.Length];

        public HashSet<string> Others { get; } = [];

        /// <summary>Numbers match by value, so that 1 selects 1.0.</summary>
        public bool Holds(Row row)
        {
            var holds = false;
            for (var at = 0; at < Wanted.Length; at++)
            {
                var (text, number) = Wanted[at];
                if (AreAlike(row[Column], text) || (Math.Abs(number) < 1e15 && row.RoughNumber(Column) == number))
                    holds = WasFound[at] = true;
            }

            return holds;
        }
    }
}
