using Mlmc.Attribution;
using Mlmc.Estimation;
using Mlmc.Samples;

namespace Mlmc.Methods.Proxy;

/// <summary>Says where a table's targets come from, by the rows that the last round drew for each.</summary>
/// <param name="run">A run whose rounds are done.</param>
/// <param name="factors">What describes a row.</param>
internal sealed class TableExplanation(TableRun run, FactorSpace factors)
{
    private TableRound Last => run.Rounds[^1];

    /// <summary>No rows were drawn for a target that wasn't planned for, so nothing explains it.</summary>
    public Explanation Of(Estimate estimate)
    {
        var (at, posterior) = run.Statistics!.Posteriors.Index().FirstOrDefault(one => one.Item.Target.Target == estimate.Target);
        return posterior is null || Last.Order.Samples[at].Drawn is []
            ? Explanation.None
            : new Explainer(new(() => Kept(Last.Order.Samples[at])), Last.Outputs, factors)
                .Of(estimate, () => (posterior.Threshold, posterior.Scale));
    }

    /// <summary>Every row, with what the first target's posterior takes its loss to be.</summary>
    public ScenarioListing Listing()
    {
        var (table, laws) = (run.Problem.Table, run.Statistics!.Posteriors[0].Laws);
        ListedScenario Listed(int row) => new(
            table.NameOf(row), run.Tally.Paths[row], table.WeightOf(row) / table.Rows, laws.Sign * laws.MeanOf(row),
            Array.ConvertAll(table.Columns, column => column[row]));
        return new(table.Factors, Enumerable.Range(0, table.Rows).Select(Listed), AreDraws: false);
    }

    private KeptSample Kept(BandSample sample)
    {
        // Without names there is one output, which has no halves.
        double[] PartsOf(RowResult result) => Last.Outputs.IsEmpty ? [result.Mean, result.Mean] : result.Parts!;
        var parts = Array.ConvertAll(sample.Drawn, at => PartsOf(Last.Of(sample.Rows[at]).Result));
        var columns = parts[0].Select((_, at) => Array.ConvertAll(parts, row => row[at])).Chunk(parts[0].Length / 2).ToArray();
        var totals = BlockMeans.Combined([.. columns[0].Zip(columns[1], (first, second) => new[] { first, second })], _ => 1);
        var (halves, details) = (new HalfMeans(totals[0], totals[1], 0.5), new ScenarioDetails(columns[0], columns[1], []));
        KeptScenario ScenarioOf(int at, int row) =>
            new(halves, details, row, 0, sample.Rows[at], run.Problem.Table.WeightOf(sample.Rows[at]) / sample.Chances[at]);
        return new([.. sample.Drawn.Select(ScenarioOf)], [run.Problem.Table.Rows]);
    }
}
