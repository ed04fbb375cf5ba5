namespace Mlmc.Results;

/// <summary>Where a table keeps its results.</summary>
/// <param name="Wide">Whether a row is a whole scenario.</param>
/// <param name="Template">The row that the others must not outgrow: the header, or else the first scenario.</param>
/// <param name="FirstRow">The number of the first row that may hold results.</param>
/// <param name="Scenario">The column of the scenarios' names.</param>
/// <param name="Path">The column of the paths' numbers, or null to rank them by position.</param>
/// <param name="Values">The columns of values, in the order of their paths.</param>
/// <param name="Description">The same, in words.</param>
internal sealed record ColumnMap(
    bool Wide, Row Template, long FirstRow, int Scenario, int? Path, ImmutableArray<int> Values, string Description)
{
    public bool HasHeader => Template.Number < FirstRow;

    /// <summary>The header of an unused column that seems to weight the rows.</summary>
    public string? IgnoredWeights => Template.FilledColumns.Except([Scenario, .. Values]).Select(Template.Text)
        .FirstOrDefault(Label.HeadsWeights);

    /// <summary>The columns whose header is the name: to the letter if any is, or else in another case or with a unit.</summary>
    public static List<int> ColumnsNamed(Row header, string name)
    {
        var key = Label.Key(name);
        List<int> Matching(Func<string, bool> fits) => [.. header.FilledColumns.Where(column => fits(header.Text(column)))];
        return Matching(text => text == name.Trim()) is [_, ..] exact ? exact
            : Matching(text => text.Equals(name.Trim(), StringComparison.OrdinalIgnoreCase)) is [_, ..] recased ? recased
            : key is "scenario" or "path" ? Matching(text => !Label.IsNumbered(text) && IsIdentifier(Label.Key(text), key))
            : Matching(text => key != "" && Label.Key(text) == key);
    }

    public static int? ColumnNamed(Row header, string name, string flag) => ColumnsNamed(header, name) switch
    {
        [] => null,
        [var column] => column,
        var columns => throw new UnreadableException(
            $"the columns {Label.List(columns.ConvertAll(header.Text))} all match {Label.Quote(name)}. "
            + $"Give --{flag} a header that only one has.",
            header.Number),
    };

    /// <summary>Checks that no title is really a result: one sorted above the header, or a failed first scenario.</summary>
    public ColumnMap WithNoResultsAbove(IReadOnlyList<Row> top)
    {
        var names = top.Where(row => row.Number >= FirstRow).Select(row => row.Text(Scenario)).Take(2).ToList();
        bool IsResult(Row row) =>
            names.Exists(name => Label.AreOneSeries(row.Text(Scenario), name))
                ? !HasHeader || Values.Any(row.HoldsNumber)
                : (Path is not null || Values.Length > 1) && Values.All(row.HoldsNumber) && row.HoldsNumber(Path ?? Values[0]);
        return top.FirstOrDefault(row => row.Number < Template.Number && IsResult(row)) is { } stray
            ? throw new UnreadableException(
                HasHeader
                    ? $"it looks like a result, but stands above the header in row {Template.Number}. Move or delete it."
                    : "it is named like the scenarios below, but has no numbers. Supply its values, or delete the row.",
                stray.Number,
                stray.Text(Scenario))
            : this;
    }

    private static bool IsIdentifier(string key, string noun) =>
        key.StartsWith(noun, StringComparison.Ordinal)
        && key[noun.Length..] is "" or "id" or "no" or "nr" or "num" or "number" or "index" or "name";
}
