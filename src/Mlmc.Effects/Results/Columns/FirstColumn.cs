using Mlmc.Results.Bytes;
using Mlmc.Results.Cells;

namespace Mlmc.Results.Columns;

/// <summary>Tells whether a matrix's first column holds names or paths, where no header does.</summary>
internal static class FirstColumn
{
    /// <summary>Null where the rows leave it open.</summary>
    public static bool? HoldsNames(IEnumerable<Row> below, int column)
    {
        var filled = below.Where(row => row.IsFilled(column) && row.Width > column + 1).ToList();
        var rows = filled.FindAll(row => row.HoldsNumber(column));
        if (2 * rows.Count <= filled.Count(row => !Label.IsFailure(row[column])))
            return true;
        if (Counts([.. rows.Select(row => (double?)Numeral.ParseOrdinal(row[column]) ?? double.NaN)]))
            return true;
        if (rows.Exists(row => row.HoldsFraction(column)))
            return false;

        var numbers = rows.ConvertAll(row => row.RoughNumber(column));
        var steps = numbers.Zip(numbers.Skip(1), (number, next) => Math.Sign(next - number)).ToList();
        var distinct = numbers.Distinct().Count();
        if (numbers.TrueForAll(number => number == 0) && rows.Count > 1)
            return false;
        if (!steps.Contains(-1) || !steps.Contains(1) || (distinct == rows.Count && numbers.Max() - numbers.Min() < distinct)
            || rows.Exists(row => row.FilledColumns.Any(row.HoldsFraction)))
        {
            return true;
        }

        // All are whole numbers in no order. A path is nearer to its own scenario's next path than to another scenario's.
        var next = rows.ConvertAll(row => row.RoughNumber(column + 1));
        var nearer = Enumerable.Range(0, rows.Count / 2).Select(pair => 2 * pair)
            .Select(at => Math.Abs(numbers[at] - next[at + 1]).CompareTo(Math.Abs(numbers[at] - next[at])));
        return distinct < rows.Count || numbers.Min() < 0 || Exchangeability.IsLopsided(nearer) ? false
            : Exchangeability.IsLopsided(numbers.Zip(next, (one, other) => one.CompareTo(other))) ? true
            : null;
    }

    public static UnreadableException Doubt(TableHeader header, int column) => new(
        $"the whole numbers in column {column + 1} may be the scenarios' names or their first paths. Say which with "
        + $"--scenario-column {Excerpt.Argument(header.Name(column))} or --scenario-column none.",
        header.Row.Number);

    /// <summary>Whether there are three numbers or more, all whole and in equal steps.</summary>
    public static bool Counts(IReadOnlyList<double> numbers) =>
        numbers is [var first, var second, _, ..] && first != second && numbers.All(double.IsInteger)
        && numbers.Index().All(number => number.Item == first + (number.Index * (second - first)));
}
