using Mlmc.Planning;
using Mlmc.Samples;

namespace Mlmc.Methods.Proxy;

/// <summary>Asks a model for an order's paths. A batch engine gets the same order as a file.</summary>
internal static class OrderRequests
{
    /// <summary>Rows with equally many paths make one request. Each row has its own place in the round's streams.</summary>
    /// <param name="order">What to run.</param>
    /// <param name="outputs">The names of the model's outputs, if they have any.</param>
    public static Procedure<TableRound> Draw(Order order, ImmutableArray<string> outputs)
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
                var halves = order.Samples.IsEmpty || outputs.IsEmpty ? null : means.InHalves().Outputs;
                foreach (var (row, at) in places.Index())
                {
                    results[at] = RowResult.Of(Array.ConvertAll(means.Losses, block => block[row]), order.Paths[at]) with
                    {
                        Parts = halves?.Select(one => one[0][row]).Concat(halves.Select(one => one[1][row])).ToArray(),
                    };
                }
            }

            return new TableRound(order, results) { Outputs = outputs };
        });
    }
}
