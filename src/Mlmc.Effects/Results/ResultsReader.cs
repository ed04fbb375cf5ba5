using Mlmc.Results.Bytes;
using Mlmc.Results.Cells;
using Mlmc.Results.Columns;
using Mlmc.Results.Scenarios;

namespace Mlmc.Results;

/// <summary>Reads a results file in one pass: from bytes to cells, to the columns' meanings, to scenarios.</summary>
internal static class ResultsReader
{
    /// <summary>The stream needn't be seekable, and is left open.</summary>
    /// <param name="stream">The file's bytes.</param>
    /// <param name="name">What messages call it.</param>
    /// <param name="format">How to read it.</param>
    /// <param name="reclaim">Is told the number of scenarios whenever a table of them has become garbage.</param>
    /// <param name="cancellation">Stops the reading.</param>
    /// <exception cref="InvalidInputException">The format or the file can't be used.</exception>
    public static ScenarioHalves Read(
        Stream stream, string name, ResultsFormat format, Action<int>? reclaim, CancellationToken cancellation)
    {
        if (format.Faults().ToImmutableArray() is { IsEmpty: false } faults)
            throw new InvalidInputException(faults);
        var options = new CellOptions(format.Sheet, format.Decimal, top => ColumnMap.Fits(top, format));
        return TableFile.Read(stream, name, options, file => Read(file, name, format, reclaim), cancellation);
    }

    private static ScenarioHalves Read(TableFile file, string name, ResultsFormat format, Action<int>? reclaim)
    {
        var layout = ColumnMap.Find(file.Table.Top, file.Separation, format);
        var body = new Body(layout, file.Separation, format);
        body.ReadAll(file.Table.RowsFrom(layout.Header.FirstRow));
        body.Finish();
        body.Ignored.DemandPaths();

        var (values, firstPaths) = (Completeness.ValuesPerScenario(body, format.Scenarios), body.Sums.PathsOf(0));
        var lastRow = body.Sums.LastRowOf(body.Sums.Count - 1);
        var halves = Halving.Of(body, name, values, format, reclaim);
        if (layout.Scenario is null)
            StraySummaries.DemandNoLastSum(halves.First, format.Loss(0), lastRow);

        var weightless = body.Sums.Count - halves.First.Length;
        string[] description =
        [
            file.Description, .. body.Values.Description, layout.Description, .. layout.Filter.Description, .. body.Description,
            .. weightless > 0 ? [$"scenarios of weight 0 left out: {weightless}"] : Array.Empty<string>(),
        ];
        return halves with
        {
            Description = string.Join("; ", description),
            Warnings = [.. Doubts(layout, body, firstPaths, halves)],
        };
    }

    private static IEnumerable<Warning> Doubts(ColumnMap layout, Body body, PathSet paths, ScenarioHalves halves)
    {
        if (halves.SharesInnerNumbers)
            yield return Warning.SharedNoise;
        if (body.HiddenRows > 0)
            yield return Warning.HiddenRows(halves.Name, body.HiddenRows);
        if (layout.HasWordedPaths)
            yield return Warning.WordedPaths(halves.Name, Excerpt.List([.. layout.Values.Select(layout.Header.Name)]));
        if (paths is { First: < 0 and >= -5, Step: 1 } && paths.Last > -paths.First)
            yield return Warning.DoubtfulPaths(halves.Name, "If the negative path numbers mark statistics, delete their rows.");
        foreach (var warning in body.Ignored.Warnings(halves.Name, halves.SharesInnerNumbers))
            yield return warning;
        foreach (var warning in body.Rows == body.Sums.Count ? body.Groups.Warnings(halves.Name) : [])
            yield return warning;
        foreach (var warning in body.LikelyWeights.Warnings(halves.Name, body.Sums.Count, body.Rows))
            yield return warning;
    }
}
