namespace Mlmc;

/// <summary>What a column of a file was taken for.</summary>
internal enum ColumnRole
{
    Scenario,
    Path,
    Value,
    Output,
    Weight,
    StandardError,
    Filter,
    Echo,
    Factor,
    Category,
    Label,
    Proxy,
    Constant,
    Empty,
    Index,
    Total,
    Ignored,
}

/// <summary>A column's header, and what it was taken for.</summary>
internal sealed record NamedRole(string Name, ColumnRole Role)
{
    /// <summary>
    /// Every column by its role, as in "scenario: 'id'; factor: 'x', 'y'". A wide file's paths are given as a range.
    /// </summary>
    public static string Describe(IEnumerable<NamedRole> columns) => string.Join("; ", Condensed(columns).GroupBy(one => one.Role)
        .Select(role => $"{role.Key.Word().Replace('-', ' ')}: {string.Join(", ", role.Select(one => $"'{one.Name}'"))}"));

    public static IEnumerable<NamedRole> Condensed(IEnumerable<NamedRole> columns) =>
        columns.Where(one => one.Role == ColumnRole.Path).ToList() is [var first, _, .., var last]
            ? columns.Where(one => one.Role != ColumnRole.Path)
                .Append(new NamedRole($"{first.Name} to {last.Name}", ColumnRole.Path))
            : columns;
}

/// <summary>A table's column of words or dates.</summary>
/// <param name="Name">The column's header.</param>
/// <param name="Labels">The column's distinct values.</param>
/// <param name="Codes">For each row, the place of its value among the labels.</param>
internal sealed record LabelColumn(string Name, string[] Labels, int[] Codes)
{
    /// <summary>Each label costs the proxy as much as a factor does, and the largest benchmark table has 50 factors.</summary>
    private const int MostCategories = 50;

    /// <summary>Whether the proxy may use the column: its labels must be few, and each have several rows on average.</summary>
    public bool IsCategorical => Labels.Length > 1 && Labels.Length <= Math.Min(MostCategories, Codes.Length / 2);

    /// <summary>For each label, 1 in its rows and 0 in the others.</summary>
    public IEnumerable<double[]> Indicators =>
        Labels.Select((_, label) => Array.ConvertAll(Codes, code => code == label ? 1.0 : 0));
}

/// <summary>A table's cells as its file had them, which is how an order passes them on.</summary>
/// <param name="Columns">The columns' headers.</param>
/// <param name="LineOf">A row's cells as CSV, each after a comma. It is fastest for rows in rising order.</param>
internal sealed record TableText(ImmutableArray<string> Columns, Func<int, string> LineOf);
