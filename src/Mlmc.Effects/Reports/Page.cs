using System.Text.Json.Nodes;
using Mlmc.Estimation;

namespace Mlmc.Reports;

/// <summary>What a command found, in each of the forms that it can be shown in.</summary>
internal interface IFindings
{
    JsonObject Json();

    Page Page();

    /// <summary>A report's page may have sections that are too dear to make for the terminal.</summary>
    Page ReportPage() => Page();

    /// <summary>Only a report draws them.</summary>
    IEnumerable<Chart> Charts() => [];

    /// <summary>The scenarios that a report's folder lists, if there are any.</summary>
    ScenarioListing? Scenarios() => null;

    /// <summary>The same findings, as the user asked to see them.</summary>
    IFindings As(Presentation presentation) => this;
}

/// <summary>What the user has said about how a result is shown.</summary>
/// <param name="Title">The user's title, which stands above ours.</param>
/// <param name="Unit">The unit of the loss, such as "EUR m".</param>
/// <param name="HasReport">Whether a report is written, whose every figure the JSON must then have too.</param>
internal sealed record Presentation(string? Title = null, string? Unit = null, bool HasReport = false)
{
    /// <inheritdoc cref="ReportOptions.Verbose"/>
    public bool Verbose { get; init; }

    /// <summary>A heading or an axis for losses.</summary>
    public string InUnit(string heading) => Unit is null ? heading : $"{heading} ({Unit})";
}

/// <summary>Findings for people. The terminal and the report show the same page.</summary>
/// <param name="Title">What it is about.</param>
/// <param name="Sections">The answer comes first.</param>
/// <param name="Warnings">They follow the answer. A terminal shows them under the first section.</param>
/// <param name="Origin">How to make it again.</param>
internal sealed record Page(
    string Title, ImmutableArray<Section> Sections, ImmutableArray<Warning> Warnings, Origin? Origin = null)
{
    /// <summary>The sentences with which the page opens.</summary>
    public ImmutableArray<string> Answer { get; init; } = [];

    /// <summary>The user's title, which stands above ours.</summary>
    public string? GivenTitle { get; init; }
}

/// <summary>A table, with sentences under it.</summary>
/// <param name="Name">The name of its files, without the extension.</param>
/// <param name="Title">Its heading.</param>
/// <param name="Columns">The columns' headings. A section of sentences alone has none.</param>
/// <param name="Rows">Each has a cell for each column.</param>
internal sealed record Section(string Name, string Title, ImmutableArray<string> Columns, ImmutableArray<TableCell[]> Rows)
{
    public ImmutableArray<string> Notes { get; init; } = [];

    /// <summary>Whether it is too detailed for the terminal.</summary>
    public bool ReportOnly { get; init; }

    public static Section OfSentences(string name, string title, IEnumerable<string?> sentences) =>
        new(name, title, [], []) { Notes = [.. sentences.OfType<string>()] };

    public bool IsNumeric(int column) => Rows.All(row => row[column].IsNumber);

    /// <summary>Drops the columns in which nothing is known.</summary>
    public Section Trimmed()
    {
        static bool IsKnown(TableCell cell) => cell != TableCell.Unknown && cell != TableCell.Blank;
        int[] kept = [.. Enumerable.Range(0, Columns.Length).Where(at => Rows.Any(row => IsKnown(row[at])))];
        return this with
        {
            Columns = [.. kept.Select(at => Columns[at])],
            Rows = [.. Rows.Select(row => Array.ConvertAll(kept, at => row[at]))],
        };
    }
}
