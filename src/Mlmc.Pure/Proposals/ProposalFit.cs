using Mlmc.Numerics;

namespace Mlmc.Proposals;

/// <summary>Fits the tail method's mixture to the scenarios in the tail. Clusters here leave out the unshifted part.</summary>
internal static class ProposalFit
{
    /// <summary>Enough for the benchmark's "6 loss regions", and for its "shell" to be covered on all sides.</summary>
    private const int MaxClusters = 8;

    /// <summary>
    /// Within strata an indicator varies only at the threshold, so this share of each cluster goes to a narrow copy there.
    /// The least scale leaves room for the pilot's error in the threshold. The benchmark's Sobol rows set both.
    /// </summary>
    private const double NarrowShare = 0.6, LeastNarrowScale = 0.15;

    /// <summary>An effective sample this small doesn't show where a tail ends.</summary>
    private const double FewPoints = 20;

    /// <summary>
    /// The ES of a Pareto tail of index α has a finite variance under a scale s if s² > α / (2α − 2). This serves α > 1.06.
    /// </summary>
    private const double ScaleForPowerLaw = 3;

    /// <summary>Weighted EM. A cluster is added where the points are worst covered, for as long as the BIC improves.</summary>
    public static ImmutableArray<Component> Clusters(WeightedPoints tail, double[] gradient)
    {
        // Most of a centre's many coordinates are shrunk away, and cost only what they gain by chance.
        var size = tail.EffectiveSize;
        var penalty = (((Math.Min(tail.Dimension, MaxClusters) + 3) * Math.Log(size)) + tail.Dimension) / 2 / size;
        ImmutableArray<Component> best = [ComponentFit.To(tail, gradient) with { Share = 1 }];
        var (coverage, score) = LogLikelihood(best, tail);
        while (best.Length < MaxClusters)
        {
            var seed = Seeds(tail, coverage, gradient).MaxBy(one => LogLikelihood(Normalized(best.Add(one)), tail).Mean)!;
            var mixture = Converged(best.Add(seed), tail, gradient, penalty);
            var (newCoverage, newScore) = LogLikelihood(mixture, tail);
            if (newScore - penalty <= score) break;
            (best, coverage, score) = (mixture, newCoverage, newScore);
        }

        return WithRootShares(best);
    }

    /// <summary>
    /// Fits fresh clusters, but keeps the known ones if, once refitted, they give the tail e times the likelihood. That happens
    /// where the tail has more regions than one round can tell apart, as in the benchmark's oprisk.
    /// </summary>
    public static ImmutableArray<Component> Clusters(WeightedPoints tail, double[] gradient, ImmutableArray<Component> known)
    {
        var fresh = Clusters(tail, gradient);
        if (known.Length <= fresh.Length) return fresh;
        var kept = Converged(known, tail, gradient, double.PositiveInfinity);
        return LogLikelihood(kept, tail).Mean > LogLikelihood(fresh, tail).Mean + 1 ? WithRootShares(kept) : fresh;
    }

    /// <summary>Moves most of each cluster's share to a narrow copy that is fitted to the scenarios near the threshold.</summary>
    public static ImmutableArray<Component> Sharpened(ImmutableArray<Component> clusters, WeightedPoints near) =>
        [.. clusters.Zip(Memberships(clusters, near), WithNarrowCopy).SelectMany(both => both)];

    /// <summary>
    /// Moves half of each cluster's share to a copy that is fitted to the tail under other weights. If a few points carry those,
    /// the tail goes on beyond the sample, as in the benchmark's pareto11, and the copy is widened.
    /// </summary>
    public static ImmutableArray<Component> Deepened(ImmutableArray<Component> clusters, WeightedPoints deep) =>
    [
        .. from pair in clusters.Zip(Memberships(clusters, deep), (cluster, members) => (Cluster: cluster, Members: members))
           let fitted = ComponentFit.To(pair.Members, [.. pair.Cluster.Direction])
           let copy = deep.EffectiveSize < FewPoints ? fitted with { Along = Math.Max(fitted.Along, ScaleForPowerLaw) } : fitted
           from part in new[] { pair.Cluster, copy }
           select part with { Share = pair.Cluster.Share / 2 },
    ];

    public static ImmutableArray<Component> WithUnshifted(
        ImmutableArray<Component> clusters, double share = Proposal.LeastUnshiftedShare) =>
    [
        .. clusters.Select(cluster => cluster with { Share = cluster.Share * (1 - share) }),
        new Component(share, clusters[0].Direction),
    ];

    /// <summary>One mixture from several, each with its unshifted part last, in proportion to their sizes.</summary>
    public static ImmutableArray<Component> Joined(IReadOnlyList<(ImmutableArray<Component> Mixture, double Size)> parts)
    {
        var total = parts.Sum(part => part.Size);
        return
        [
            .. parts.SelectMany(part => part.Mixture[..^1].Select(one => one with { Share = one.Share * part.Size / total })),
            parts[0].Mixture[^1] with { Share = parts.Sum(part => part.Mixture[^1].Share * part.Size) / total },
        ];
    }

    /// <summary>
    /// Where a further cluster may lie: at the worst-covered point, or amid the worst-covered tenth of the mass.
    /// </summary>
    private static Component[] Seeds(WeightedPoints tail, double[] coverage, double[] gradient)
    {
        int[] order = [.. Enumerable.Range(0, coverage.Length).OrderBy(at => coverage[at])];
        var (left, masses) = (tail.Weights.Sum() / 10, new double[order.Length]);
        foreach (var at in order.TakeWhile(_ => left > 0)) left -= masses[at] = tail.Weights[at];
        return
        [
            ComponentFit.Around(tail.Points[order[0]], 1.0 / MaxClusters),
            ComponentFit.To(tail with { Weights = masses }, gradient) with { Share = 1.0 / MaxClusters },
        ];
    }

    /// <summary>Shares go as √mass, so that small regions still get enough draws.</summary>
    private static ImmutableArray<Component> WithRootShares(ImmutableArray<Component> clusters) =>
        Normalized([.. clusters.Select(cluster => cluster with { Share = Math.Sqrt(cluster.Share) })]);

    /// <summary>EM stops once a step gains under a fiftieth of what the BIC charges for a cluster.</summary>
    private static ImmutableArray<Component> Converged(
        ImmutableArray<Component> mixture, WeightedPoints tail, double[] gradient, double penalty)
    {
        for (var score = double.NegativeInfinity; ;)
        {
            mixture = [.. Memberships(mixture, tail).Select(members => ComponentFit.To(members, gradient))];
            var next = LogLikelihood(mixture, tail).Mean;
            if (!(next - score > Math.Max(penalty / 50, 1e-4))) return mixture;
            score = next;
        }
    }

    /// <summary>The mixture's log likelihood less that of the model's own law: at each point, and on average.</summary>
    private static (double[] Each, double Mean) LogLikelihood(ImmutableArray<Component> mixture, WeightedPoints tail)
    {
        var each = Array.ConvertAll(new MixtureDensity(mixture).Weights(tail.Columns), weight => -Math.Log(weight));
        return (each, Vectors.Dot(each, tail.Weights) / tail.Weights.Sum());
    }

    private static IEnumerable<Component> WithNarrowCopy(Component cluster, WeightedPoints near)
    {
        // A region whose losses jump past the threshold has no scenarios near it.
        if (near.Weights.Sum() < 0.01) return [cluster];
        var (shift, variance) = near.MomentsAlong(cluster);
        var along = Math.Max(Math.Sqrt(variance), LeastNarrowScale);
        return
        [
            cluster with { Share = cluster.Share * NarrowShare, Shift = shift, Along = along },
            cluster with { Share = cluster.Share * (1 - NarrowShare) },
        ];
    }

    public static ImmutableArray<Component> Normalized(ImmutableArray<Component> clusters) =>
        [.. clusters.Select(cluster => cluster with { Share = cluster.Share / clusters.Sum(one => one.Share) })];

    /// <summary>
    /// The share of the sample that each component takes from each point. None is quite 0, so that all can be fitted.
    /// </summary>
    public static IEnumerable<WeightedPoints> Memberships(ImmutableArray<Component> mixture, WeightedPoints sample)
    {
        var logs = new MixtureDensity(mixture).LogRatios(sample.Columns);
        var (total, ratios) = (sample.Weights.Sum(), new double[mixture.Length]);
        double[][] masses = [.. mixture.Select(_ => new double[sample.Points.Length])];
        for (var at = 0; at < sample.Points.Length; at++)
        {
            for (var part = 0; part < ratios.Length; part++) ratios[part] = logs[part][at];
            var largest = ratios.Max();
            for (var part = 0; part < ratios.Length; part++) ratios[part] = Math.Exp(ratios[part] - largest);
            var scale = sample.Weights[at] / total / ratios.Sum();
            for (var part = 0; part < ratios.Length; part++) masses[part][at] = (ratios[part] * scale) + 1e-12;
        }

        return masses.Select(weights => sample with { Weights = weights });
    }
}
