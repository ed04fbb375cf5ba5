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

    /// <summary>Outliers may double the clusters.</summary>
    public static int MostComponents => 2 * MaxClusters;

    /// <summary>Weighted EM. A cluster is added at the worst-covered point for as long as the BIC improves.</summary>
    public static ImmutableArray<Component> Clusters(WeightedPoints tail, double[] gradient)
    {
        var penalty = (tail.Dimension + 3) / 2.0 * Math.Log(tail.EffectiveSize) / tail.EffectiveSize;
        ImmutableArray<Component> best = [ComponentFit.To(tail, gradient) with { Share = 1 }];
        var (coverage, score) = LogLikelihood(best, tail);
        while (best.Length < MaxClusters)
        {
            var seed = ComponentFit.Through(tail.Points[Array.IndexOf(coverage, coverage.Min())], 1.0 / MaxClusters);
            var mixture = Converged(best.Add(seed), tail, gradient, penalty);
            var (newCoverage, newScore) = LogLikelihood(mixture, tail);
            if (newScore - penalty <= score) break;
            (best, coverage, score) = (mixture, newCoverage, newScore);
        }

        // Shares go as √mass, so that small regions still get enough draws.
        return Normalized([.. best.Select(cluster => cluster with { Share = Math.Sqrt(cluster.Share) })]);
    }

    /// <summary>
    /// Adds a cluster for each outlier that would still get a large weight, fitted to its neighbours in the tail where it
    /// has any. Each gets twice the unshifted share, which is enough draws to fit it in the next round.
    /// </summary>
    public static ImmutableArray<Component> Covering(
        ImmutableArray<Component> clusters, IEnumerable<double[]> outliers, WeightedPoints tail, double heavyWeight)
    {
        var share = 2 * Proposal.LeastUnshiftedShare;
        foreach (var outlier in outliers)
        {
            var before = new MixtureDensity(WithUnshifted(clusters));
            if (clusters.Length >= MostComponents || before.Weight(outlier) <= heavyWeight) continue;

            // In many factors one point is mostly noise. A second seed keeps only the normals that are too large for chance:
            // of d normals, the largest is about √(2 ln d).
            var large = Math.Min(Math.Sqrt(2 * Math.Log(outlier.Length + 1)), outlier.Max(Math.Abs));
            var largeOnly = Array.ConvertAll(outlier, value => Math.Abs(value) >= large ? value : 0);
            ImmutableArray<Component> seeds = [ComponentFit.Through(outlier, share), ComponentFit.Through(largeOnly, share)];
            var (seeded, unseeded) = (new MixtureDensity(seeds).Weights(tail.Columns), before.Weights(tail.Columns));
            var neighbours = Enumerable.Range(0, tail.Points.Length).Where(at => seeded[at] < unseeded[at] / 4).ToArray();
            if (neighbours.Length >= 10 + outlier.Length)
            {
                WeightedPoints region =
                    new([.. neighbours.Select(at => tail.Points[at])], [.. neighbours.Select(at => tail.Weights[at])]);
                seeds = [ComponentFit.To(region, new double[outlier.Length]) with { Share = share }];
            }

            clusters = Normalized([.. clusters, .. seeds]);
        }

        return clusters;
    }

    /// <summary>Moves most of each cluster's share to a narrow copy that is fitted to the scenarios near the threshold.</summary>
    public static ImmutableArray<Component> Sharpened(ImmutableArray<Component> clusters, WeightedPoints near) =>
        [.. clusters.Zip(Memberships(clusters, near), WithNarrowCopy).SelectMany(both => both)];

    /// <summary>Moves half of each cluster's share to a copy that is fitted to the tail under other weights.</summary>
    public static ImmutableArray<Component> Deepened(ImmutableArray<Component> clusters, WeightedPoints deep) =>
    [
        .. clusters.Zip(Memberships(clusters, deep), (cluster, members) => new[]
        {
            cluster with { Share = cluster.Share / 2 },
            ComponentFit.To(members, [.. cluster.Direction]) with { Share = cluster.Share / 2 },
        }).SelectMany(both => both),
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

    /// <summary>Over that of the model's own law: at each point, and on average.</summary>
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

    private static ImmutableArray<Component> Normalized(ImmutableArray<Component> clusters) =>
        [.. clusters.Select(cluster => cluster with { Share = cluster.Share / clusters.Sum(one => one.Share) })];

    /// <summary>
    /// The share of the sample that each component takes from each point. None is quite 0, so that all can be fitted.
    /// </summary>
    private static IEnumerable<WeightedPoints> Memberships(ImmutableArray<Component> mixture, WeightedPoints sample)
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
