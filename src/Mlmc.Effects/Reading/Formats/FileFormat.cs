using System.Text;

namespace Mlmc;

/// <summary>What to do with the rows that a workbook hides or has filtered out.</summary>
public enum HiddenRows
{
    /// <summary>Hidden rows are read like the others.</summary>
    Keep,

    /// <summary>Hidden rows are left out.</summary>
    Drop,
}

/// <summary>The settings for reading that results files and scenario tables share. Each matches a flag of the command.</summary>
public abstract record FileFormat
{
    private protected FileFormat()
    {
    }

    /// <summary>
    /// The header of the column with the scenarios' names.
    /// The default is <c>scenario</c>, and <c>none</c> says that there are no names.
    /// </summary>
    public string? ScenarioColumn { get; init; }

    /// <summary>The headers of columns to ignore.</summary>
    public IReadOnlyList<string> IgnoreColumns { get; init; } = [];

    /// <summary>
    /// Conditions that select the rows to read: each column must have its value.
    /// A column that is listed twice may have either value.
    /// </summary>
    public IReadOnlyList<(string Column, string Value)> Where { get; init; } = [];

    /// <summary>
    /// The number of scenarios that the file must hold. Giving it also confirms that any gaps in their numbering are meant.
    /// </summary>
    public long? Scenarios { get; init; }

    /// <summary>The number of rows to skip at the end of the file, such as notes. Empty rows don't count.</summary>
    public int SkipFooter { get; init; }

    /// <summary>
    /// Numbers to accept as real values, though they look like a code for failure, such as 999999,
    /// or like a last number that was cut short.
    /// </summary>
    public IReadOnlyList<double> AcceptValues { get; init; } = [];

    /// <summary>What to do with a workbook's hidden rows. By default a sheet that has any is refused.</summary>
    public HiddenRows? HiddenRows { get; init; }

    /// <summary>
    /// The name of the workbook's sheet to read. The default is the only visible one with the expected columns.
    /// </summary>
    public string? Sheet { get; init; }

    /// <summary>
    /// The decimal mark. By default it is inferred from the values, and a file in which it is ambiguous is refused.
    /// </summary>
    [System.Diagnostics.CodeAnalysis.SuppressMessage("Naming", "CA1720", Justification = "It is named after its flag.")]
    public DecimalMark? Decimal { get; init; }

    /// <summary>The encoding of a text with no byte-order mark, such as <c>windows-1252</c>. The default is UTF-8.</summary>
    public string? Encoding { get; init; }

    internal bool HasNoNames => ScenarioColumn == "none";

    /// <summary>Whether the user named a column as column1, which says that a doubtful first row is not a header.</summary>
    internal virtual bool PicksFirstColumn => ScenarioColumn == "column1";

    /// <summary>Whether the user has said how many scenarios the file itself holds.</summary>
    internal virtual bool CountsScenarios => Scenarios is not null;

    internal Encoding? TextEncoding => Encoding is null ? System.Text.Encoding.UTF8
        : CodePagesEncodingProvider.Instance.GetEncoding(Encoding) ?? System.Text.Encoding.GetEncodings()
            .FirstOrDefault(known => known.Name.Equals(Encoding, StringComparison.OrdinalIgnoreCase))?.GetEncoding();

    /// <summary>Lists the settings that a reader would refuse, whatever the file. The list is empty if all are valid.</summary>
    public virtual IEnumerable<Fault> Faults()
    {
        if (Decimal is { } mark && !Enum.IsDefined(mark)) yield return Fault.Of("decimal", (int)mark, "point or comma");
        if (HiddenRows is { } choice && !Enum.IsDefined(choice))
            yield return Fault.Of("hidden-rows", (int)choice, "keep or drop");
        if (Scenarios is { } scenarios and < 1) yield return Fault.Of("scenarios", scenarios, "at least 1");
        if (SkipFooter < 0) yield return Fault.Of("skip-footer", SkipFooter, "0 or more");
        if (TextEncoding is null) yield return new("encoding", Encoding!, "must be one such as utf-8, utf-16 or windows-1252");
        if (Where is null || Where.Any(condition => string.IsNullOrWhiteSpace(condition.Column) || condition.Value is null))
            yield return new("where", "", "needs a column and a value, as in risk=All");
        if (AcceptValues is null) yield return new("accept-value", "", "needs a number");
        foreach (var fault in Blank("scenario-column", ScenarioColumn).Concat(Blank("sheet", Sheet))
            .Concat(Blanks("ignore-columns", IgnoreColumns)))
        {
            yield return fault;
        }
    }

    private protected static IEnumerable<Fault> Blank(string setting, string? name) =>
        name is not null && string.IsNullOrWhiteSpace(name) ? [new(setting, name, "is empty: it must be a name")] : [];

    private protected static IEnumerable<Fault> Blanks(string setting, IReadOnlyList<string>? names) =>
        (names ?? [""]).SelectMany(name => Blank(setting, name ?? ""));
}
