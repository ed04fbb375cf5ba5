using Mlmc.Planning;
using Mlmc.Proposals;
using Mlmc.Samples;
using Mlmc.Steps;

namespace Mlmc.Methods.Tail;

/// <summary>
/// The rounds that find a tail's regions. With their normals widened, a scenario in a hundred reaches a region whose probability
/// is one in a million, whether or not a gradual rise in the loss leads there.
/// </summary>
/// <param name="Unshifted">A round from the model's own law.</param>
internal sealed record Scouting(BlockMeans Unshifted)
{
    /// <summary>
    /// The widened normals' deviation. A model that fails so far out gets half the widening, and then a quarter.
    /// </summary>
    private static readonly ImmutableArray<double> Deviations = [2, 1.5, 1.25];

    /// <summary>
    /// A widened scenario has at most this many paths, with which noise of 200 times the tail's scale is ranked.
    /// </summary>
    private const int MostPaths = 512;

    /// <summary>
    /// Shares of the widened scenarios: the fewest that count as hits, and the fewest and the most that get more paths to tell.
    /// </summary>
    private const double LeastHits = 0.05, LeastCandidates = 0.125, MostCandidates = 0.25;

    /// <summary>The paths of a widened scenario. They are enough to rank the scenarios roughly.</summary>
    public long Paths { get; private init; } = 2;

    /// <summary>Whether the model failed at the full widening.</summary>
    public bool HasFailed => Deviation < Deviations[0];

    /// <summary>The round whose scenarios reach furthest, and the paths of each.</summary>
    public (BlockMeans Means, long Paths) Widest => Wide is null ? (Unshifted, TailSearch.FirstPaths) : (Wide, Paths);

    private BlockMeans? Wide { get; init; }

    private double Deviation { get; init; }

    /// <summary>Adds a widened round of half as many scenarios, unless the model fails at every widening.</summary>
    public Procedure<Scouting> Widened(EstimationProblem problem) => Procedure.State.Then(state =>
    {
        var paths = state.Findings.Payoffs.RankScenarios ? PayoffFindings.PathsToRank : Paths;
        while (paths > Paths && !IsAffordable(problem, state, paths)) paths /= 4;
        return Widened(problem, 0, paths);
    });

    /// <summary>
    /// Clusters that cover the user's regions and the first target's hits. There are no hits if no loss stands out, or if the
    /// budget can't pay to confirm them and draw a probe sample there.
    /// </summary>
    public Procedure<TailRegions> RegionsOf(EstimationProblem problem) => Procedure.State.Then(state =>
        Wide is null || 2 * Wide.Count * (problem.Tau + Paths) > new TailSearch(problem).Allowance(state, Paths)
            ? TailRegions.None
            : RegionsIn(Wide, problem))
        .Select(found => found.WithGiven(problem.Options.Regions));

    private Procedure<TailRegions> RegionsIn(BlockMeans wide, EstimationProblem problem)
    {
        var (target, sign) = (problem.FirstTarget, TailRound.SignOf(problem.FirstTarget, Unshifted));
        var first = new TailRound(Unshifted, TailSearch.FirstPaths, sign, target, 1.0 / Unshifted.Count);
        var (means, threshold) = (wide.Halves().Times(sign).Means(), target.IsAtLevel ? first.Threshold : sign * target.At);
        int[] Highest(double[] losses, double leastShare) =>
        [
            .. Enumerable.Range(0, losses.Length).OrderByDescending(row => losses[row])
                .Take(Math.Max(losses.Count(loss => loss > threshold), (int)(leastShare * means.Length))),
        ];

        // Where there are many candidates, they are taken at even steps, as the highest alone lie too far out.
        var beyond = Highest(means, LeastCandidates);
        var step = (int)Math.Ceiling(beyond.Length / MostCandidates / means.Length);
        Revisited candidates = new([.. beyond.Where((_, rank) => rank % step == 0).Select(row => wide.Scenarios![row])]);

        // False hits would attract clusters. So the candidates get as many paths again as the whole round had, and are judged two
        // standard errors below their means.
        var request = SampleRequest.OfRows(candidates, Paths << int.Log2(means.Length / candidates.Count), problem.UsesSobol);
        return Procedure.TryDraw(request).Select(fresh =>
        {
            if (fresh is null) return TailRegions.Failed;
            var (losses, body) = (fresh.Halves().Times(sign).Means(), first.Law.Quantile(0.5));
            var hits = Highest([.. losses.Zip(fresh.Noises(), (loss, noise) => loss - (2 * Math.Sqrt(noise)))], LeastHits);

            // Scenarios that tie with the body, as where the loss is mostly 0, are no hits.
            double[][] points = [.. from at in hits where losses[at] > body select candidates.Scenarios[at].Normals];
            return TailRegions.Of(points, Deviation, first.Gradient());
        });
    }

    /// <summary>
    /// Whether the paths are enough to rank the scenarios. The tenth of them that lie furthest out in one half of their paths
    /// must do so in the other half twice as often as by chance.
    /// </summary>
    private static bool IsRanked(HalfMeans rows)
    {
        static bool[] Outermost(double[] losses)
        {
            var least = losses.Order().ElementAt(losses.Length * 9 / 10);
            return Array.ConvertAll(losses, loss => loss > least);
        }

        var (first, second) = (Outermost(rows.First), Outermost(rows.Second));
        return first.Where((isOut, row) => isOut && second[row]).Count() >= 0.2 * first.Count(isOut => isOut);
    }

    /// <summary>The hits, a probe sample and a pool's survey take as many paths for each scenario as the widened round.</summary>
    private bool IsAffordable(EstimationProblem problem, MethodState state, long paths) =>
        4 * (Unshifted.Count / 2) * (problem.Tau + paths) < new TailSearch(problem).Allowance(state, paths);

    private Procedure<Scouting> Widened(EstimationProblem problem, int attempt, long paths)
    {
        if (attempt == Deviations.Length) return this;
        var (search, deviation, count) = (new TailSearch(problem), Deviations[attempt], TailSearch.Even(Unshifted.Count / 2.0));
        var own = Proposal.Unshifted(problem.OuterDimension).Components[0];
        Proposal widened = new([own with { Along = deviation, Across = deviation }], count);
        return Procedure.TryDraw(search.InHalves(new Drawn(count, widened), paths)).Then(means => Procedure.State.Then(state =>
        {
            if (means is null) return Widened(problem, attempt + 1, paths);

            var isAffordable = paths < MostPaths && IsAffordable(problem, state, 4 * paths);
            return !isAffordable || IsRanked(means.Halves().Times(TailRound.SignOf(problem.FirstTarget, Unshifted)))
                ? this with { Wide = means, Deviation = deviation, Paths = paths }
                : Widened(problem, attempt, 4 * paths);
        }));
    }
}
