using System.Text.Json.Nodes;
using Mlmc.Estimation;
using Mlmc.Reading.Cells;
using static Mlmc.Reports.JsonText;

namespace Mlmc.Reports;

/// <summary>What a proxy alone says of a table.</summary>
internal sealed record PredictionFindings(Prediction Prediction, Origin Origin) : IFindings
{
    private Presentation Presentation { get; init; } = new();

    private ScenarioTable Table => Prediction.Table;

    private int Outside => Prediction.IsOutside.Count(isOutside => isOutside);

    public IFindings As(Presentation presentation) => this with { Presentation = presentation };

    public JsonObject Json() => Origin.Around(
        ("title", Presentation.Title),
        ("unit", Presentation.Unit),
        ("proxyOnly", true),
        ("estimates", List(Prediction.Estimates, one => Present(
            ("target", one.Target.Name), ("at", one.Target.At), ("value", Number(one.Value)), ("proxyOnly", true),
            ("onFittedTable", Of(one.OnFittedTable))))),
        ("rows", Table.Rows),
        ("rowsOutside", Outside),
        ("unusedFactors", List(Prediction.UnusedFactors, name => name)),
        ("fittedProxy", ProxySections.Json(Prediction.Proxy)),
        ("warnings", Of(Prediction.Warnings)));

    public Page Page() => new(
        $"Risk measures of {Table.Name}, by the proxy alone",
        [Estimates(), ProxySections.Residuals(Prediction.Proxy, Presentation), ProxySections.Terms(Prediction.Proxy)],
        Prediction.Warnings,
        Origin)
    {
        GivenTitle = Presentation.Title,
    };

    public ScenarioListing Scenarios() => new(
        ["outside", .. Table.Factors],
        Enumerable.Range(0, Table.Rows).Select(row => new ListedScenario(
            Table.NameOf(row), 0, Table.WeightOf(row) / Table.Rows, Prediction.Losses[row],
            [Prediction.IsOutside[row] ? 1 : 0, .. Table.Columns.Select(column => column[row])])),
        AreDraws: false);

    private Section Estimates()
    {
        static TableCell[] Row(ProxyEstimate one) => one.OnFittedTable is var (there, error, low, high)
            ? [one.Target.ToString(),
                .. new[] { one.Value, there, error, low, high }.Select(value => TableCell.Within(value, (high - low) / 4))]
            : [];
        string?[] notes =
        [
            "No path has been run on this table, so the values have no intervals.",
            "The other columns are for the batch's own table: the proxy's figure there, and its miss with a 95% interval.",
            $"{TableCell.Count(Outside)} of its {TableCell.Count(Table.Rows)} rows lie outside the range that was fitted.",
            TableSections.Describe(Table),
            Prediction.UnusedFactors.IsEmpty
                ? null
                : $"The proxy doesn't use the columns {Excerpt.List(Prediction.UnusedFactors)}.",
        ];
        return new(
            "estimates",
            Presentation.InUnit("By the proxy alone"),
            ["Target", "Value", "On the batch's table", "Off by", "Off by, low", "Off by, high"],
            [.. Prediction.Estimates.Select(Row)])
        {
            Notes = [.. notes.OfType<string>()],
        };
    }
}
