using Mlmc.Attribution;
using Mlmc.Estimation;
using Mlmc.Methods.Proxy;
using Mlmc.Planning;
using Mlmc.Problem;
using Mlmc.Tallies;

namespace Mlmc.Methods.Pool;

/// <summary>Reads a pool's last round as a table's is read, with the pool's own error in the intervals.</summary>
internal sealed class PoolReading
{
    private readonly PoolDecision decision;
    private readonly TableRun run;

    /// <summary>The named factors of each row that the last round ran.</summary>
    private readonly Dictionary<long, double[]> named = [];

    private readonly ModelLabels labels;

    /// <param name="decision">The pilot's decision.</param>
    /// <param name="targets">What it was planned for.</param>
    /// <param name="labels">The names of the model's outputs and factors.</param>
    /// <param name="tally">The last round's chunks.</param>
    public PoolReading(PoolDecision decision, ImmutableArray<Target> targets, ModelLabels labels, Tally tally)
    {
        var (pool, earlier, proxy, scales, order) = decision.Training;
        var results = new RowResult[order.Rows.Length];
        foreach (var level in tally.Kept.GroupBy(chunk => chunk.Level))
        {
            var (paths, next) = (decision.Plan.Levels[level.Key].Inner, 0);
            var places = order.PlacesWith(paths);
            foreach (var chunk in level)
            {
                for (var row = 0; row < chunk.Halves.Count; row++, next++)
                {
                    var result = RowResult.OfMean(chunk.Halves.Mean(row), chunk.Noises[row], paths);
                    results[places[next]] = result with { Parts = PartsOf(chunk, row) };
                    named[order.Rows[places[next]]] = Array.ConvertAll(chunk.Details?.Factors ?? [], column => column[row]);
                }
            }
        }

        var before = TableRun.From(pool.ProblemFor([.. targets.Distinct()], decision.Plan.Tau), earlier, (proxy, scales));
        (this.decision, this.labels, run) = (decision, labels, before.After(new(order, results) { Outputs = labels.Outputs }));
    }

    private ScenarioPool Pool => decision.Training.Pool;

    public StageReading Read(ImmutableArray<Target> targets)
    {
        TableReading reading = new(run);
        var atThresholds = reading.AtThresholds([.. targets.Where(one => one.Function is null)]).ToDictionary(one => one.Target);
        TargetReading Of(Target target) => target.Function is null
            ? WithGoal(atThresholds[target])
            : new(target, PoolExpectation.Of(target, Pool, run), []);
        var draws = FactorSpace.OfNormals(
            Pool.Proposal.Dimension, (_, rows) => Array.ConvertAll(rows, row => Pool.Scenarios[row].Normals));
        return new(
            decision.Plan with { Basis = new PoolBasis(decision, run.Targets) }, reading.PossibleLaw(), [.. targets.Select(Of)])
        {
            Reason = decision.Reason,
            HiddenProbability = Pool.Proposal.HiddenProbability(Pool.Count),
            Explain = new TableExplanation(run, labels.Factors.IsEmpty ? draws : NamedFactors()).Of,
            Listing = Listing(draws.Names),
            MeasuredRows = reading.MeasuredRows(),
            Samples = Pool.Scenarios.Select(SampleOf),
        };
    }

    private static double[] PartsOf(KeptChunk chunk, int row) => chunk.Details is { } details
        ? [.. details.First.Concat(details.Second).Select(column => column[row])]
        : [chunk.Halves.First[row], chunk.Halves.Second[row]];

    /// <summary>A row as a sample, in which the rounds before the last are one block.</summary>
    private ScenarioSample SampleOf(Scenario scenario, int row)
    {
        var (earlier, last) = (decision.Training.Tally, run.Rounds[^1]);
        var (mean, paths) = (earlier.Means[row], (long)Math.Round(earlier.Paths[row]));
        var sample = last.Has(row) && last.Of(row) is var fresh
            ? new ScenarioSample(scenario, Pool.Weights[row], [mean, fresh.Result.Mean], [paths, fresh.Paths])
            : new(scenario, Pool.Weights[row], [mean], [paths]);
        return sample with { Seed = decision.Seed };
    }

    private TargetReading WithGoal(TargetReading reading) => reading.Target != run.Targets[0] ? reading : reading with
    {
        Goal = decision.Goal,
        CostOfGoal = decision.CostOfGoal,
        SearchedPaths = reading.SearchedPaths + decision.Findings.SearchedPaths,
    };

    private FactorSpace NamedFactors()
    {
        var spread = Pool.SpreadRows();
        FactorLaw LawOf(int factor) =>
            new(Array.ConvertAll(spread, row => named[row][factor]), Array.ConvertAll(spread, row => Pool.Weights[row]));
        return FactorSpace.Remembering(labels.Factors, one => named[one.Number], LawOf);
    }

    /// <summary>
    /// Every row with its draws, or the rows whose named factors are known, with what their losses are taken to be.
    /// </summary>
    private ScenarioListing Listing(ImmutableArray<string> draws)
    {
        var (areDraws, laws) = (labels.Factors.IsEmpty, run.Statistics!.Posteriors[0].Laws);
        int[] rows = areDraws ? [.. Enumerable.Range(0, Pool.Count)] : Pool.SpreadRows();
        ListedScenario Listed(int row) => new(
            $"{row + 1}", Math.Round(run.Tally.Paths[row]), Pool.Weights[row] / rows.Length, laws.Sign * laws.MeanOf(row),
            areDraws ? Pool.Scenarios[row].Normals : named[row]);
        return new(areDraws ? draws : labels.Factors, rows.Select(Listed), areDraws);
    }
}
