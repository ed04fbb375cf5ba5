using Mlmc.Results.Bytes;
using Mlmc.Results.Cells;
using Mlmc.Results.Columns;
using Mlmc.Results.Scenarios;

namespace Mlmc.Results;

/// <summary>Reads a scenario table, from the same cells and with the same tolerance as a results file.</summary>
internal static class ScenarioTableReader
{
    public static ScenarioTable Read(TableFile file, string name, string? proxyColumn, DecimalMark? mark)
    {
        var layout = FactorLayout.Find(file.Table.Top, file.Separation, proxyColumn);
        var (values, nonResults) = (new ValueReader(mark, file.Separation), new NonResults(layout, file.Separation));
        var (pending, factors) = (new PendingNumbers(values), layout.Values.Length - (proxyColumn is null ? 0 : 1));
        var (columns, names) = (layout.Values.Select(_ => new List<double>()).ToArray(), new List<string>());
        foreach (var (row, scenario) in Scenarios(file, layout, nonResults))
        {
            if (ScenarioTable.SizeProblem(columns[0].Count + 1, factors) is { } excess)
                throw new UnreadableException($"the table {excess}.");
            if (layout.Scenario is not null)
                names.Add(scenario);
            for (var at = 0; at < columns.Length; at++)
                pending.Add(columns[at], Read(values, row, layout.Values[at], scenario));
        }

        pending.Settle();
        var numbers = new double[columns.Length][];
        for (var at = 0; at < columns.Length; at++)
        {
            (numbers[at], columns[at]) = ([.. columns[at]], []);
            if (at < factors && numbers[at].Length > 0
                && FactorLayout.AreWeights(layout.Header.Name(layout.Values[at]), numbers[at]))
                throw FactorLayout.WeightsRefusal(layout.Header, layout.Values[at]);
        }

        ImmutableArray<string> headers = [.. layout.Values.Take(factors).Select(layout.Header.Name)];
        string[] description =
        [
            file.Description, .. values.Description, layout.Header.Description,
            layout.Scenario is { } named ? $"names in {layout.Header.Quote(named)}" : "rows named by their numbers from 1",
            $"factors {Excerpt.List(headers)}",
            .. layout.Values.Skip(factors).Select(one => $"proxy in {layout.Header.Quote(one)}"),
            .. nonResults.Description,
        ];
        return new(
            name, headers, numbers[..factors], layout.Scenario is null ? null : [.. names], numbers.ElementAtOrDefault(factors))
        {
            Description = string.Join("; ", description),
        };
    }

    private static Numeral Read(ValueReader values, Row row, int column, string scenario) =>
        row.StoredNumber(column) is null && row[column] is [> '9', ..] && FactorLayout.Flag(row[column]) is { } flag
            ? new(flag, flag)
            : values.Read(row, column, scenario, mayBeMerged: true);

    /// <summary>The rows that are scenarios, each with its name if it has one.</summary>
    private static IEnumerable<(Row Row, string Name)> Scenarios(TableFile file, ColumnMap layout, NonResults nonResults)
    {
        var (shape, previous) = (new RowShape(layout, file.Separation), "");

        // Under the header, a row with no digit at all gives the units.
        static bool IsWords(Row row) => !FactorLayout.HoldsFactors(row) && !row.FilledColumns.Any(row.IsNumbered);
        foreach (var row in file.Table.RowsFrom(layout.Header.FirstRow).SkipWhile(IsWords))
        {
            var name = layout.Scenario is { } column ? Numeral.PlainName(row[column]).ToString() : null;
            var isOrdinary = name is null ? row.HoldsNumber(layout.Values[0]) : name is [>= '0' and <= '9', ..];
            if ((row.IsComment || !isOrdinary) && nonResults.PassOver(row, previous))
            {
                shape.Skip();
                continue;
            }

            nonResults.DemandNoFooter();
            if ((name == "" ? "the scenario has no name." : shape.Problem(row)) is { } problem)
                throw new UnreadableException(problem, row.Number, name);
            previous = name ?? "0";
            yield return (row, name ?? "");
        }
    }
}
