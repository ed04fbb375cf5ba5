using System.Text.Json.Nodes;
using Mlmc.Methods.Proxy;
using Mlmc.Reading.Cells;
using Mlmc.Storage;

namespace Mlmc.Reports;

/// <summary>Where a batch stands: the order that is due, and the result so far.</summary>
/// <param name="Batch">The batch after the command's step.</param>
/// <param name="Origin">The table and the seed.</param>
/// <param name="Result">The result so far, from the second round on.</param>
internal sealed record BatchFindings(Batch Batch, Origin Origin, ResultFindings? Result) : IFindings
{
    private long DuePaths => Batch.History.Due.Sum(row => row.Paths);

    private IEnumerable<AcceptedFile> Files => Batch.History.Accepted.SelectMany(one => one.Files);

    private BatchReading? Reading => Batch.History.Accepted.LastOrDefault()?.Reading;

    /// <summary>A batch's time was spent in the user's engine, so the page leaves out this command's.</summary>
    private ResultFindings? Untimed => Result is null ? null : Result with { Origin = Origin with { Seconds = null } };

    public JsonObject Json()
    {
        var json = Result?.Json() ?? Origin.Around(("warnings", JsonText.Of(Batch.History.Warnings)));
        json["round"] = Batch.Round;
        json["accepted"] = JsonText.List(Files, file => new JsonObject
        {
            ["name"] = file.Name,
            ["sha256"] = file.Sha256,
            ["columns"] = ReadingSections.Json(file.Columns),
        });
        json["tableColumns"] = ReadingSections.Json(Batch.Problem.Table.Roles);
        if (Reading is { } reading) json["reading"] = ReadingSections.Json(reading.Format, reading.Outputs);
        if (Batch.Order is not { } order) return json;
        (json["order"], json["orderRows"], json["orderPaths"], json["orderCost"]) =
            (order, Batch.History.Due.Count, DuePaths, Batch.OrderCost);
        return json;
    }

    public Page Page() => Around(Untimed?.Page());

    public Page ReportPage() => Around(Untimed?.ReportPage());

    public IEnumerable<Chart> Charts() => Result?.Charts() ?? [];

    public Estimation.ScenarioListing? Scenarios() => Result?.Scenarios();

    public IFindings As(Presentation presentation) => this with { Result = (ResultFindings?)Result?.As(presentation) };

    private Page Around(Page? result)
    {
        ImmutableArray<Section> sections =
            [.. new[] { Due() }.OfType<Section>(), .. result?.Sections ?? [], .. new[] { Accepted() }.OfType<Section>()];
        return Batch.Order is null
            ? result! with { Sections = sections }
            : new(
                $"Batch of {Origin.Model}, with seed {Origin.SeedText}: round {Batch.Round} of {Batch.Problem.Rounds} is due",
                [.. sections.Select(
                    section => section.Name == "estimates" ? section with { Title = $"{section.Title} so far" } : section)],
                result?.Warnings ?? [.. Batch.History.Warnings],
                Origin)
            {
                GivenTitle = result?.GivenTitle,
                Answer = result?.Answer.Insert(0, "This result is not final, as an order is still due.") ?? [],
            };
    }

    private Section? Due()
    {
        if (Batch.Order is not { } order) return null;
        var (due, table, isSeeded) = (Batch.History.Due, Batch.Problem.Table, Batch.Problem.SharedPaths is null);
        var flags = Reading is { } last
            ? Quoted.ForPrompt(ReadingSections.Flags(last.Format, last.Outputs))
            : $"--values losses|own-funds{(Batch.Targets.Any(one => one.HasStandalone) ? " --output-columns A,B" : "")}";
        string?[] notes =
        [
            Batch.History.Retries > 0
                ? $"These rows failed, and are ordered again: {Excerpt.List([.. due.Select(one => table.NameOf(one.Row))])}."
                : null,
            Result is null ? TableSections.Describe(table) : null,
            Result is null && Batch.History.Rounds is [var survey] ? Sanity(survey) : null,
            isSeeded
                ? "Run each row of the order on your engine, with the row's own number of paths and its own seed."
                : "Run each row on the paths from first_path on, and give each path's number in the column path.",
            !Batch.Variants.IsEmpty
                ? $"Run every variant on the same paths, and give each a column: {string.Join(", ", Batch.Variants)}."
                : Reading is null && !Batch.Targets.Any(one => one.HasStandalone)
                    ? $"Write a row for each path, with the columns scenario{(isSeeded ? "" : ", path")} and value."
                    : null,
            $"Then hand the results back: {Quoted.ForPrompt("mlmc", "batch", "next", Batch.Root)} FILE... {flags}",
        ];
        var cost = Batch.Problem.Tau > 0 ? TableCell.Count(Batch.OrderCost) : TableCell.Unknown;
        TableCell[] row = [order, TableCell.Count(due.Count), TableCell.Count(DuePaths), cost];
        return new Section("due", "The order that is due", ["File", "Rows", "Inner paths", "Cost"], [row])
        {
            Notes = [.. notes.OfType<string>()],
        }.Trimmed();
    }

    /// <summary>No estimate comes before the second round, and a wrong sign or unit would waste that round.</summary>
    private string Sanity(TableRound survey) =>
        $"{ReadingSections.Loss(Reading!.Format)} The mean loss so far is " +
        $"{TableCell.Of(Survey.MeanLoss(survey, Batch.Problem.Table).Value)}. If that is implausible, use 'mlmc batch undo'.";

    private Section? Accepted() => Reading is null ? null : new(
        "accepted",
        "Accepted results",
        ["File", "Read with", "Columns", "SHA-256"],
        [
            .. from accepted in Batch.History.Accepted
               from file in accepted.Files
               let flags = Quoted.ForPrompt(ReadingSections.Flags(accepted.Reading.Format, accepted.Reading.Outputs))
               select new TableCell[] { file.Name, flags, NamedRole.Describe(file.Columns), file.Sha256 },
        ])
    {
        Notes = [ReadingSections.Loss(Reading.Format)],
        ReportOnly = true,
    };
}
