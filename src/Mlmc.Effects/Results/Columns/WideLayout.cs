using Mlmc.Results.Bytes;
using Mlmc.Results.Cells;

namespace Mlmc.Results.Columns;

/// <summary>Finds the header and the column of names, if there are any, of a table with one row a scenario.</summary>
internal static class WideLayout
{
    /// <summary>Whether the row has numbers after its first cell, or what failed runs leave in their place.</summary>
    public static bool HoldsValues(Row row)
    {
        var cells = row.FilledColumns.Where(column => column > 0).ToList();
        return cells.Count > 0
            && 2 * cells.Count(column => row.HoldsNumber(column) || Label.IsFailure(row[column])) >= cells.Count;
    }

    public static ColumnMap Find(List<Row> top, ResultsFormat format)
    {
        var name = format.HasNoNames ? null : format.ScenarioColumn ?? "scenario";

        // A title may hold the word too, but the header is wider.
        var named = top.Where(row => name is not null && row.Width > 1 && TableHeader.Has(row, name)).MaxBy(row => row.Width);
        if (named is not null && name is not null && new TableHeader(named, IsWritten: true) is var written)
            return PathColumns.Under(written, written.Demand(name, "scenario-column"), top, format);

        var position = TableHeader.Position(format.ScenarioColumn);
        if (format.ScenarioColumn is { } absent && !format.HasNoNames && position is null)
            throw new UnreadableException($"no header has the column {Excerpt.Quote(absent)} that --scenario-column names.");

        var results = top.SkipWhile(row => !HoldsValues(row)).ToList();
        if (results.Count == 0)
        {
            throw new UnreadableException(
                top.Count == 0 ? "it is empty." : "no row holds a scenario's numbers, each set apart from the next.");
        }

        var lead = results.Min(row => row.FilledColumns.First());
        var header = Header(top, results, lead, format);
        var below = results.FindAll(row => row.Number >= header.FirstRow);
        var scenario = position is not null ? header.Demand(format.ScenarioColumn!, "scenario-column")
            : format.HasNoNames ? null
            : NamesBesideSeries(header, below, lead) ?? (HasNames(header, below, lead) ? lead : default(int?));
        return PathColumns.Under(header, scenario, top, format);
    }

    /// <summary>A column such as scen or sim holds the names if the first one is an index, or repeats like a date.</summary>
    private static int? NamesBesideSeries(TableHeader header, List<Row> below, int lead)
    {
        int Labels(int column) => below.DistinctBy(row => row.Text(column)).Count();
        var leadIsIndex = Label.Key(header.Row.Text(lead)) is "" or "index" or "unnamed0" or "x";
        if (!header.IsWritten || !Preamble.HasSeries(header.Row) || (!leadIsIndex && Labels(lead) == below.Count))
            return null;

        return header.Row.FilledColumns
            .Where(column => HeaderWords.NameScenarioNumbers(header.Name(column)) && Labels(column) > 1
                && below.TrueForAll(row => row.IsFilled(column) && !row.HoldsFraction(column)))
            .OrderBy(column => !HeaderWords.NameScenarios(header.Name(column))).Cast<int?>().FirstOrDefault();
    }

    private static bool HasNames(TableHeader header, List<Row> below, int lead)
    {
        var (row, holdsNames) = (header.Row, FirstColumn.HoldsNames(below, lead));
        if (!header.IsWritten)
            return holdsNames ?? throw FirstColumn.Doubt(header, lead);
        if (Label.AreOneSeries(row.Text(lead), row.Text(lead + 1)))
            return !below.Exists(result => result.HoldsNumber(lead) || Label.IsFailure(result[lead]));
        return !row.IsFilled(lead) || Preamble.HasSeries(row) || HeaderWords.NameIdentifiers(row.Text(lead))
            ? !below.Exists(result => result.HoldsFraction(lead)) || holdsNames == true || !row.IsFilled(lead)
            : holdsNames ?? throw FirstColumn.Doubt(header, lead);
    }

    /// <param name="top">All the top rows.</param>
    /// <param name="results">Those from the first with numbers, which may be a header of numbers.</param>
    /// <param name="lead">The first column in use.</param>
    /// <param name="format">The flags.</param>
    private static TableHeader Header(List<Row> top, List<Row> results, int lead, ResultsFormat format)
    {
        var first = results[0];
        var numbers = WholeNumbers(first, lead);
        var steps = numbers.Zip(numbers.Skip(1), (number, next) => next - number).Distinct().ToList();
        var countsFromStart = numbers is [0 or 1, ..] && steps.TrueForAll(step => step > 0);
        var standsOut = !first.IsFilled(lead)
            || (results is [_, var second, ..] && !Label.IsNumbered(first[lead]) && Label.IsNumbered(second[lead]));
        var isNameless = format.HasNoNames || FirstColumn.HoldsNames(results.Skip(1), lead) == false;
        if (countsFromStart && standsOut)
            return new(first, IsWritten: true);

        if (top.FindLast(row => row.Number < first.Number && IsWordedHeader(row, first, lead)) is { } worded)
            return new(worded, IsWritten: true);
        if (isNameless)
            return new(first, IsWritten: first.RoughNumber(lead) is 0 or 1 && Preamble.HasSeries(first) && results.Count > 1);

        var mayBeHeader = (countsFromStart && steps is [1]) || (numbers.Count > 2 && steps is [> 0]);
        return mayBeHeader && format.ScenarioColumn is null
            ? throw new UnreadableException(
                "the row counts upwards, so it may be a header or a scenario. If it is the header, use --scenario-column "
                + $"{Excerpt.Argument(first.Text(lead))}; if not, use --scenario-column column{lead + 1}.",
                first.Number)
            : new(first, IsWritten: false);
    }

    /// <summary>The row's numbers if all are whole, as a header's are. Words such as Mean may stand among them.</summary>
    private static List<long> WholeNumbers(Row row, int lead)
    {
        var columns = row.FilledColumns.Where(column => column > lead && row.HoldsNumber(column));
        return columns.All(column => Numeral.ParseOrdinal(row[column]) is not null)
            ? [.. columns.Select(column => Numeral.ParseOrdinal(row[column]).GetValueOrDefault())]
            : [];
    }

    /// <summary>Whether the row has a different word over each value, as neither a title nor a failed scenario has.</summary>
    private static bool IsWordedHeader(Row row, Row first, int lead) =>
        !Label.AreOneSeries(row.Text(lead), first.Text(lead)) && !row.HoldsNumber(lead)
        && row.FilledColumns.Where(column => column > lead).Select(row.Text).Distinct().Count() is > 0 and var words
        && words >= first.Width - lead - 1;
}
