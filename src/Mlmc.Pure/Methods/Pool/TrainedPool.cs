using Mlmc.Methods.Proxy;
using Mlmc.Numerics;
using Mlmc.Planning;
using Mlmc.Proposals;
using Mlmc.Samples;

namespace Mlmc.Methods.Pool;

/// <summary>A pool, with all its paths so far and what they say of the first target.</summary>
internal sealed record TrainedPool(ScenarioPool Pool, TableRun Run)
{
    /// <summary>A proposal is fitted to the top twentieth of the rows at least, and to so many of them at most.</summary>
    private const double LeastShareBeyond = 0.05, FittedRows = 1500;

    /// <summary>No row counts for more in a fit than the one at this rank, or a few heavy ones would rule it.</summary>
    private const int HeaviestRank = 20;

    /// <summary>A round's bandwidth falls by at most this factor, which is a little more than the usual one.</summary>
    private const double MostSharpening = 2.5;

    public Posterior Posterior => Run.Statistics!.Posteriors[0];

    /// <summary>Whether enough rows lie beyond the threshold to aim at it.</summary>
    public bool ReachesTarget => Posterior.Place.RowsBeyond >= LeastShareBeyond;

    public RoughTarget Rough => new(
        Posterior.Target.ValueOf(Posterior.Statistic, Posterior.Slope), Posterior.Spread,
        Posterior.Target.SeenTail(Posterior.Place), Posterior.Scale);

    /// <summary>The rows as a round, whose halves lie a posterior deviation to either side of each loss.</summary>
    public HalfMeans AsHalves()
    {
        var moments = Enumerable.Range(0, Pool.Count).Select(Posterior.Laws.MomentsOf).ToArray();
        double[] Half(int side) =>
            Array.ConvertAll(moments, one => Posterior.Target.Sign * (one.Mean + (side * Math.Sqrt(one.Variance))));
        return new(Half(-1), Half(1), 0.5, Pool.Weights);
    }

    /// <summary>
    /// Whether the latest round was nearly as fine as some bandwidth, and has moved the target by less. The next then finds its
    /// rows where it expects them.
    /// </summary>
    public bool IsReadyFor(double bandwidth) => Run.Rounds is [.., var latest]
        && latest.Order.Samples[0].Bandwidth <= MostSharpening * bandwidth
        && Posterior.MoveSince(Run.Earlier!.Posteriors[0]) <= bandwidth;

    /// <summary>The bias allowance that the latest round gives the first target.</summary>
    public double LatestBias => new TableReading(Run).AtThresholds([Posterior.Target.Target]).First().Interval.BiasAllowance ?? 0;

    public Scenario[] NearThreshold(int count) =>
    [
        .. Enumerable.Range(0, Pool.Count).OrderBy(row => Math.Abs(Posterior.Laws.MeanOf(row) - Posterior.Threshold)).Take(count)
            .Select(row => Pool.Scenarios[row]),
    ];

    /// <summary>The scenarios beyond the threshold, in order of their losses.</summary>
    public Scenario[] BeyondThreshold() =>
    [
        .. from row in Enumerable.Range(0, Pool.Count)
           let loss = Posterior.Laws.MeanOf(row)
           where loss > Posterior.Threshold
           orderby loss
           select Pool.Scenarios[row],
    ];

    /// <summary>For each threshold, clusters that are fitted to what the rows are expected to add to its target.</summary>
    /// <param name="regions">The regions of the first target's tail.</param>
    public PoolAim Aim(TailRegions regions)
    {
        var fits =
            Run.Statistics!.Posteriors.DistinctBy(one => (one.Target.Target.At, one.Target.IsStopLoss)).Select(Fit).ToArray();
        return new([.. fits.Select(one => one.Clusters)], regions.Holding(ReachesTarget ? fits[0].Tail : null))
        {
            TailCentre = [.. fits[0].Tail.Moments().Means],
        };
    }

    /// <summary>An indicator's clusters are narrowed at the threshold, once the rows reach that.</summary>
    private (ImmutableArray<Component> Clusters, WeightedPoints Tail) Fit(Posterior posterior)
    {
        double[] losses = [.. Enumerable.Range(0, Pool.Count).Select(posterior.Laws.MeanOf)];
        var (scale, isStopLoss) = (posterior.Scale, posterior.Target.IsStopLoss);
        var threshold = Math.Min(posterior.Threshold, losses.OrderDescending().ElementAt((int)(LeastShareBeyond * Pool.Count)));
        double Influence(int row) =>
            posterior.ChanceBeyond(row, threshold) * (isStopLoss ? Math.Max(0, losses[row] - threshold) + scale : 1);
        var tail = PointsBy(Influence);
        var gradient = LossGradient.Direction(Array.ConvertAll(Pool.Scenarios, one => one.Normals), losses);
        var clusters = ProposalFit.Clusters(tail, gradient);
        double Nearness(int row) => Math.Abs(losses[row] - threshold) < Math.Log(1.5) * scale ? 1 : 0;
        var isNarrowed = !(isStopLoss || threshold < posterior.Threshold);
        return (isNarrowed ? ProposalFit.Sharpened(clusters, PointsBy(Nearness)) : clusters, tail);
    }

    /// <summary>A sample of the rows, which stands for their weights times some shares.</summary>
    private WeightedPoints PointsBy(Func<int, double> share)
    {
        double[] masses = [.. Pool.Weights.Select((weight, row) => weight * share(row))];
        var most = masses.OrderDescending().ElementAt(HeaviestRank);
        masses = Array.ConvertAll(masses, mass => Math.Min(mass, most) + 1e-100);
        var chances = Chances.Least(masses, all => all.Sum() >= FittedRows);
        var rows = Array.FindAll(Chances.Draw(chances, 0.5), row => masses[row] > 1e-6 * most);
        return new(
            Array.ConvertAll(rows, row => Pool.Scenarios[row].Normals),
            Array.ConvertAll(rows, row => masses[row] / chances[row]));
    }
}
