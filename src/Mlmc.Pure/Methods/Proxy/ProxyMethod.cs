using Mlmc.Samples;
using Mlmc.Steps;

namespace Mlmc.Methods.Proxy;

/// <summary>
/// The proxy method as a procedure, for a model that the driver can call. A batch engine takes the same steps by hand.
/// </summary>
internal static class ProxyMethod
{
    public static Procedure<Result> Run(TableProblem problem) => Continue(TableRun.Start(problem));

    private static Procedure<Result> Continue(TableRun run) =>
        run.IsDone ? new TableReading(run).Read() : Draw(run.NextOrder()).Then(round => Continue(run.After(round)));

    /// <summary>Rows with equally many paths make one request. Each row has its own place in the round's streams.</summary>
    private static Procedure<TableRound> Draw(Order order)
    {
        int[][] groups =
            [.. Enumerable.Range(0, order.Rows.Length).GroupBy(at => order.Paths[at]).Select(group => group.ToArray())];
        var requests =
            from places in groups.Index()
            let paths = order.Paths[places.Item[0]]
            let rows = new TableRows([.. places.Item.Select(at => order.Rows[at])])
            select new SampleRequest(rows, paths, (int)Math.Min(paths, Order.MostBlocks))
            {
                FirstScenario = groups.Take(places.Index).Sum(earlier => earlier.Length),
            };
        return Procedure.DrawTogether([.. requests]).Select(answers =>
        {
            var results = new RowResult[order.Rows.Length];
            foreach (var (places, means) in groups.Zip(answers))
            {
                foreach (var (row, at) in places.Index())
                    results[at] = RowResult.Of(Array.ConvertAll(means.Losses, block => block[row]), order.Paths[at]);
            }

            return new TableRound(order, results);
        });
    }
}
