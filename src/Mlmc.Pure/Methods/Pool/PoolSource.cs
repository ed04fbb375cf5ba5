using Mlmc.Methods.Proxy;
using Mlmc.Planning;
using Mlmc.Proposals;
using Mlmc.Samples;

namespace Mlmc.Methods.Pool;

/// <summary>Draws a pool's rows and their paths.</summary>
/// <param name="Problem">What the user asked for.</param>
/// <param name="SurveyPaths">The paths of a new row.</param>
internal sealed record PoolSource(EstimationProblem Problem, long SurveyPaths)
{
    public ImmutableArray<Target> Targets => [.. Problem.Targets.Distinct()];

    public bool UsesSobol(TrainedPool pool) =>
        Problem.Options.Inner == InnerSampling.Sobol || !pool.Run.Tally.Gains.ByPaths.IsEmpty;

    /// <summary>
    /// Surveys new rows, and fits the proxy afresh. The old and the new rows keep their weights, so each set counts in proportion
    /// to its size.
    /// </summary>
    /// <param name="earlier">The pool that they join, if any.</param>
    /// <param name="proposal">Where to draw.</param>
    /// <param name="rows">About how many rows to draw.</param>
    public Procedure<TrainedPool> Survey(TrainedPool? earlier, Proposal proposal, double rows)
    {
        var count = 2 * (int)(rows / 2);
        proposal = proposal with { Period = count };
        return Procedure.Draw(SampleRequest.OfRows(new Drawn(count, proposal), SurveyPaths, sobol: false)).Select(means =>
        {
            var (old, results) = (earlier?.Pool, ResultsOf(means, SurveyPaths));
            ScenarioPool pool = new(
                [.. old?.Scenarios ?? [], .. means.Scenarios!], [.. old?.Weights ?? [], .. means.Weights!],
                [.. old?.Surveyed ?? [], .. results.Select(one => one.Mean)], proposal);
            var tally = (earlier?.Run.Tally ?? RowTally.Empty(0)).Extended(results, SurveyPaths);
            return new TrainedPool(pool, TableRun.From(pool.ProblemFor(Targets, Problem.Tau), tally, null));
        });
    }

    /// <summary>Runs an order. Rows with equally many paths make one request, on the streams of a level of their own.</summary>
    public Procedure<TrainedPool> Run(TrainedPool pool, Order order)
    {
        long[] sizes = [.. order.Paths.Distinct()];
        SampleRequest RequestFor(long paths, int level) =>
            SampleRequest.OfRows(pool.Pool.RowsWith(paths, order), paths, UsesSobol(pool)) with { Level = level };
        return Procedure.DrawTogether([.. sizes.Select(RequestFor)]).Select(answers =>
        {
            var results = new RowResult[order.Rows.Length];
            foreach (var (paths, means) in sizes.Zip(answers))
            {
                foreach (var (at, result) in order.PlacesWith(paths).Zip(ResultsOf(means, paths))) results[at] = result;
            }

            return pool with { Run = pool.Run.After(new(order, results)) };
        });
    }

    private static RowResult[] ResultsOf(BlockMeans means, long paths) =>
        [.. means.Halves().Means().Zip(means.Noises(), (mean, noise) => RowResult.OfMean(mean, noise, paths))];
}
