using Mlmc.Results.Bytes;
using Mlmc.Results.Cells;

namespace Mlmc.Results.Columns;

/// <summary>Finds the header of a scenario table, the column of its names, and its factors.</summary>
internal static class FactorLayout
{
    private static readonly ResultsFormat Plain = new() { Values = ResultValues.Losses };

    /// <summary>
    /// Whether at least half of the row's cells, beside a name, are numbers, flags or marks of a missing value.
    /// </summary>
    public static bool HoldsFactors(Row row) =>
        !row.IsComment && row.FilledColumns.Count(column => IsValue(row, column)) is > 0 and var values
            && 2 * values >= row.Width - 1;

    /// <summary>Whether a column's name or its sum says that it holds the scenarios' weights.</summary>
    public static bool AreWeights(string header, double[] column) => HeaderWords.NameWeights(header) || (column.Min() > 0
        && column.Min() < column.Max()
        && (Math.Abs(column.Sum() - 1) < 1e-6 || (HeaderWords.HintAtWeights(header) && Math.Abs(column.Average() - 1) < 0.1)));

    /// <summary>The map's values are the factors, and then the proxy if there is one.</summary>
    public static ColumnMap Find(IReadOnlyList<Row> rows, CellSeparation separation, string? proxyColumn)
    {
        var top = Preamble.Tidied(rows, separation, Plain);
        var header = HeaderIn(top);
        List<Row> body = top.FindAll(row => row.Number >= header.FirstRow && HoldsFactors(row));
        var names = NamesIn(header, body);
        var proxy = proxyColumn is null ? [] : new[] { header.Demand(proxyColumn, "proxy-column") };
        if (proxy.Contains(names ?? -1))
            throw new UnreadableException("--proxy-column must not name the scenarios' names.", header.Row.Number);
        int[] factors =
            [.. Enumerable.Range(0, header.Row.Width).Where(column => column != names && !IsIndex(header, column)).Except(proxy)];
        if (factors.Length == 0)
            throw new UnreadableException("there is no column of factors.", header.Row.Number);
        bool IsWord(Row row, int column) => row.IsFilled(column) && !IsValue(row, column) && !Label.IsFailure(row[column]);
        foreach (var column in factors.Where(column => body.Count > 0 && body.TrueForAll(row => IsWord(row, column))))
        {
            throw new UnreadableException(
                $"{header.Quote(column)} holds words, but a factor must be a number. Delete the column, or code it as numbers.");
        }

        return new(Wide: true, header, names, Path: null, [.. factors, .. proxy]);
    }

    public static UnreadableException WeightsRefusal(TableHeader header, int column) => new(
        $"{header.Quote(column)} looks like weights. The proxy method counts rows, so they must be equally likely. "
        + "Delete the column if its weights are equal, or rename it if it is a factor.",
        header.Row.Number);

    /// <summary>pandas heads unnamed columns 0, 1, 2, which is no row of factors.</summary>
    private static TableHeader HeaderIn(List<Row> top)
    {
        var first = top.FindIndex(HoldsFactors);
        if (first < 0)
            throw new UnreadableException("there are no rows of numbers.");
        var row = top[first];
        var above = top[..first];

        // Titles have fewer cells than the header, and rows of units come after it.
        var written = above.Find(one => TableHeader.Has(one, "scenario") && 2 * one.Width > row.Width)
            ?? above.Find(one => one.Width == row.Width && NamesColumns(one));
        if (written is not null)
            return new(written, IsWritten: true);
        double[] numbers = [.. row.FilledColumns.Where(row.HoldsNumber).Select(row.RoughNumber)];
        return new(row, IsWritten: numbers is [0 or 1, _, ..] && numbers.Index().All(one => one.Item == numbers[0] + one.Index));
    }

    /// <summary>Units in brackets and rules name nothing.</summary>
    private static bool NamesColumns(Row row) =>
        row.FilledColumns.Count() >= row.Width - 1
            && row.FilledColumns.Any(column => row[column] is [not ('[' or '(' or '-' or '=' or ':' or '%'), ..]);

    /// <summary>The column named so, or else a first one that holds words, or has an identifier's header or none.</summary>
    private static int? NamesIn(TableHeader header, List<Row> body)
    {
        if (header.IsWritten && TableHeader.Matches(header.Row, "scenario") is [var named, ..])
            return named;
        var first = IsIndex(header, 0) && header.Row.Width > 2 && IsIdentifier(header.Name(1)) ? 1 : 0;
        var holdsWords = body.Count > 0 && body.TrueForAll(row => !row.HoldsNumber(0) && Flag(row[0]) is null);
        return IsIndex(header, first) || holdsWords || (header.IsWritten && IsIdentifier(header.Name(first))) ? first : null;
    }

    /// <summary>R and pandas write a yes or a no in words.</summary>
    public static double? Flag(ReadOnlySpan<char> cell) => bool.TryParse(cell, out var flag) ? (flag ? 1 : 0) : null;

    private static bool IsValue(Row row, int column) =>
        row.HoldsNumber(column) || Flag(row[column]) is not null || row[column] is "NA" or "NaN" or "nan";

    private static bool IsIdentifier(string header) =>
        Label.Key(header) is "id" or "name" or "row" || HeaderWords.NameScenarioNumbers(header);

    /// <summary>The row numbers that pandas and R write first.</summary>
    private static bool IsIndex(TableHeader header, int column) =>
        column == 0 && header.IsWritten && (!header.Row.IsFilled(0) || header.Row[0] is "Unnamed: 0");
}
