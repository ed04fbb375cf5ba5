using Mlmc.Results.Bytes;
using Mlmc.Results.Cells;

namespace Mlmc.Results.Columns;

/// <summary>Finds the header of a scenario table, the column of its names, and its factors.</summary>
internal static class FactorLayout
{
    private static readonly ResultsFormat Plain = new() { Values = ResultValues.Losses };

    /// <summary>Whether at least half of the row's cells, beside a name, are numbers.</summary>
    public static bool HoldsFactors(Row row) =>
        !row.IsComment && row.FilledColumns.Count(row.HoldsNumber) is > 0 and var numbers && 2 * numbers >= row.Width - 1;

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
        foreach (var column in factors.Where(column => NamesWeights(header.Name(column))))
            throw WeightsRefusal(header, column);
        return new(Wide: true, header, names, Path: null, [.. factors, .. proxy]);
    }

    public static UnreadableException WeightsRefusal(TableHeader header, int column) => new(
        $"{header.Quote(column)} looks like weights. The proxy method counts rows, so they must be equally likely. "
        + "Delete the column if its weights are equal, or rename it if it is a factor.",
        header.Row.Number);

    /// <summary>An equity_weight or a default_probability is a factor.</summary>
    private static bool NamesWeights(string header) =>
        Label.Key(header).Replace("scenario", "", StringComparison.Ordinal).TrimEnd('s')
            is "weight" or "wgt" or "wt" or "prob" or "probability" or "probabilitie" or "likelihoodratio" or "importanceweight"
            or "sampleweight" or "samplingweight" or "logweight" or "gewicht" or "poid";

    /// <summary>pandas heads unnamed columns 0, 1, 2, which is no row of factors.</summary>
    private static TableHeader HeaderIn(List<Row> top)
    {
        var first = top.FindIndex(HoldsFactors);
        if (first < 0)
            throw new UnreadableException("there are no rows of numbers.");
        var row = top[first];
        if (top.Take(first).LastOrDefault(above => above.Width == row.Width && NamesColumns(above)) is { } written)
            return new(written, IsWritten: true);
        if (top.Take(first).LastOrDefault(above => above.Width > 1 && TableHeader.Has(above, "scenario")) is { } uneven)
            return new(uneven, IsWritten: true);
        double[] numbers = [.. row.FilledColumns.Where(row.HoldsNumber).Select(row.RoughNumber)];
        return new(row, IsWritten: numbers is [0 or 1, _, ..] && numbers.Index().All(one => one.Item == numbers[0] + one.Index));
    }

    /// <summary>A row of units or a rule may stand between the header and the numbers.</summary>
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

    private static bool IsIdentifier(string header) =>
        Label.Key(header) is "id" or "name" or "row" || HeaderWords.NameScenarioNumbers(header);

    /// <summary>The row numbers that pandas and R write first.</summary>
    private static bool IsIndex(TableHeader header, int column) =>
        column == 0 && header.IsWritten && (!header.Row.IsFilled(0) || header.Row[0] is "Unnamed: 0");
}
