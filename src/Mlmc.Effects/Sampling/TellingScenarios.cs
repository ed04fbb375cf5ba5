using Mlmc.Planning;
using Mlmc.Samples;
using Mlmc.Vetting;
using Mlmc.Workers;

namespace Mlmc.Sampling;

/// <summary>Chooses the scenarios of a <see cref="KnownAnswer"/>: those where a change would move a result.</summary>
internal static class TellingScenarios
{
    /// <summary>A part of a proposal that has 2% of the scenarios still gets one.</summary>
    private const int Count = 64;

    /// <summary>The search for a plan's tails has the limits of its opening: a sixteenth of it, and this many rows.</summary>
    private const int SearchedShare = 16, MostSearched = 65_536;

    /// <summary>The search needs only the scenarios' rough order.</summary>
    private const int MostSearchPaths = 8;

    /// <summary>
    /// Where a worker draws the scenarios, none can be picked, so all are asked for every time. A change in a tail shows in 37
    /// equal signs, and 82 of this many scenarios are beyond a 99.5% VaR.
    /// </summary>
    private const int MostUnpicked = 16_384;

    /// <summary>The scenarios for a pilot, when nothing is known of the loss yet.</summary>
    public static ScenarioSet OfPilot(ModelSampler model) =>
        model.DrawsItsOwn ? new Drawn(Count) : new Revisited([.. Enumerable.Range(0, Count).Select(Unshifted)]);

    /// <summary>Scenarios that are drawn as the plan's are, and picked by their losses to reach far into both tails.</summary>
    public static ScenarioSet OfPlan(ModelSampler model, Plan plan, long seed, RunOptions options)
    {
        var paths = Math.Clamp(plan.K / 2 * 2, KnownAnswer.LeastPaths, MostSearchPaths);
        var affordable = plan.ExactCost / SearchedShare / (plan.Tau + paths);
        var searched = (int)Math.Clamp(Math.Min(affordable, plan.Levels[0].Outer), Count, MostSearched);
        if (model.DrawsItsOwn) return new Drawn(Math.Min(searched, MostUnpicked));

        // A proposal has found the tail already. One short period covers all its strata.
        var drawn = plan.Proposal is { } proposal ? new Drawn(Count, proposal with { Period = Count }) : new Drawn(searched);
        var means = model.Draw(KnownAnswer.RequestFor(drawn, 1, paths), seed, options.Threads, options.Cancellation);
        int[] ranked = [.. Enumerable.Range(0, drawn.Count).OrderBy(row => means.Losses[0][row])];
        var picked = RanksFromOneEnd(drawn.Count / 2).SelectMany(rank => new[] { ranked[rank], ranked[^(rank + 1)] });
        return new Revisited([.. picked.Select(row => means.Scenarios?[row] ?? Unshifted(row))]);
    }

    /// <summary>
    /// The rows at the factors' extremes and an even spread of rows,
    /// with as many again that are picked in proportion to their paths.
    /// </summary>
    public static ScenarioSet OfRound(ScenarioTable table, ImmutableArray<SampleRequest> round)
    {
        var rows = new TableProbeRows(table).Spread(Count).Select(place => (int)place[0]).ToList();
        var (step, paths) = (round.Sum(one => one.InnerSamples) / (double)Count, 0L);
        foreach (var request in round)
        {
            foreach (var row in ((TableRows)request.Scenarios).Rows)
            {
                if (Math.Floor(paths / step) < Math.Floor((paths + request.Paths) / step)) rows.Add(row);
                paths += request.Paths;
            }
        }

        return new TableRows([.. rows.Distinct()]);
    }

    private static Scenario Unshifted(int number) => new(new(WorkerRequest.RecognitionStage, 0, number), []);

    /// <summary>Ranks that grow geometrically, so that each tenfold rarer part of a tail has about as many.</summary>
    private static IEnumerable<int> RanksFromOneEnd(int ranks) => Enumerable.Range(0, Count / 2)
        .Select(step => Math.Max(step, (int)Math.Pow(ranks, step / (Count / 2.0)) - 1));
}
