using Mlmc.Estimation;

namespace Mlmc.Reports;

/// <summary>What a page says only of a result on a scenario table.</summary>
internal static class TableSections
{
    /// <summary>More points than this only hide each other.</summary>
    private const int MostPoints = 400;

    public static string Describe(ScenarioTable table) =>
        $"{table.Name} has {TableCell.Count(table.Rows)} rows, " +
        $"{(table.Weights is null ? "which are taken as equally likely" : "each with its own probability")}, and " +
        $"{table.Factors.Length} factor{(table.Factors.Length == 1 ? "" : "s")}" +
        (table.Description == "" ? "." : $". How it was read: {table.Description}.");

    public static IEnumerable<string> Notes(Result result) =>
    [
        "The interval is for this table. The table error says how much the answer would vary between tables of this size.",
        .. from size in new[] { result.State.Setup.SharedPaths }.OfType<int>()
           select $"The set error comes from the engine's one set of {TableCell.Count(size)} paths, and is in the interval.",
        .. from one in result.Estimates.DistinctBy(one => one.Target)
           where one.SharedPathsForGoal is not null
           select $"{one.Target}: the goal needs a set of about {TableCell.Count(one.SharedPathsForGoal!.Value)} paths.",
    ];

    public static Section? OwnProxy(Result result) => result.Estimates[0].Proxy is null ? null : new(
        "own-proxy",
        "How far your own proxy is off",
        ["Target", "By your proxy", "Off by", "95% low", "95% high"],
        [
            .. from one in result.Estimates
               let miss = one.Proxy!
               select new[] { miss.Value, miss.Error, miss.Low, miss.High }.Select(value => TableCell.Within(value, one.Error))
                   .Prepend(one.Target.ToString()).ToArray(),
        ]);

    public static Section Rounds(Result result, TableFacts facts) => new(
        "rounds",
        "Rounds",
        ["Round", "Rows", "Inner paths"],
        [.. facts.Rounds.Select(
            (round, at) => new[] { TableCell.Count(at + 1), TableCell.Count(round.Rows), TableCell.Count(round.Paths) })])
    {
        Notes = [PlanFindings.Describe(result.Plan)],
    };

    /// <summary>The fitted proxy, and the user's if there is one, against the last round's fresh means.</summary>
    public static Chart ProxyChart(ImmutableArray<MeasuredRow> measured, ImmutableArray<Marker> markers)
    {
        var step = 1 + (measured.Length / MostPoints);
        MeasuredRow[] rows = [.. measured.Where((_, at) => at % step == 0)];
        var error = rows.Select(row => row.Error).DefaultIfEmpty().Average();
        Curve Points(string name, Func<MeasuredRow, double?> proxy) =>
            new(name, Stroke.Points, [.. rows.Where(row => proxy(row) is not null)
                .Select(row => new Dot(row.Mean, proxy(row)!.Value))]);
        Dot[] diagonal = [.. rows.Select(row => row.Mean).Order().Where((_, at) => at == 0 || at == rows.Length - 1)
            .Select(end => new Dot(end, end))];
        return new(
            "proxy",
            "rounds",
            "The proxy against measured losses near the threshold",
            new("Measured loss"),
            new("Proxy"),
            [
                Points("The fitted proxy", row => row.Proxy), new("No misfit", Stroke.Dashed, [.. diagonal]),
                Points("Your proxy", row => row.OwnProxy),
            ])
        {
            Markers = markers,
            Caption =
                "Each point is a row of the last round. The proxy only chose these rows, and their paths measured the answer. " +
                $"A measured loss has a standard error of about {TableCell.Of(error, 2)}.",
        };
    }
}
