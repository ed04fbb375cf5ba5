namespace Mlmc.Proposals;

/// <summary>Scenarios as normals, with their weights.</summary>
internal sealed record WeightedPoints(double[][] Points, double[] Weights);

/// <summary>Fits the tail method's mixture to the scenarios in the tail. Clusters here leave out the unshifted part.</summary>
internal static class ProposalFit
{
    private const int MaxClusters = 8;
    private const int Iterations = 20;

    /// <summary>Below 1/√2 along its shift, a cluster gives the far tail weights of infinite variance.</summary>
    private const double LeastScale = 0.75;

    /// <summary>
    /// Within strata an indicator varies only at the threshold, so most draws go to a narrow copy of each cluster there.
    /// </summary>
    private const double NarrowShare = 0.6, LeastNarrowScale = 0.15;

    /// <summary>A region known from one scenario gets enough draws to be fitted in the next round.</summary>
    private const double OutlierShare = 0.2;

    /// <summary>A normal this far out is more likely a cause of the loss than chance.</summary>
    private const double LargeNormal = 2.2;

    /// <summary>Weighted EM. A cluster is added at the worst-covered point for as long as the BIC improves.</summary>
    public static ImmutableArray<Component> Clusters(WeightedPoints tail)
    {
        var total = tail.Weights.Sum();
        var effective = total * total / tail.Weights.Sum(weight => weight * weight);
        var penalty = (tail.Points[0].Length + 3) / 2.0 * Math.Log(effective) / effective;
        var (best, bestScore) = (ImmutableArray<Component>.Empty, double.NegativeInfinity);
        ImmutableArray<Component> mixture = [Fitted(tail.Points, tail.Weights)];
        while (mixture.Length <= MaxClusters)
        {
            for (var step = 0; step < (mixture.Length == 1 ? 1 : Iterations); step++)
            {
                mixture = [.. Memberships(mixture, tail).Select(masses => Fitted(tail.Points, masses))];
            }

            var density = new MixtureDensity(mixture);
            var coverage = Array.ConvertAll(tail.Points, point => -Math.Log(density.Weight(point)));
            var score = (coverage.Zip(tail.Weights, (log, weight) => log * weight).Sum() / total) - (penalty * mixture.Length);
            if (score <= bestScore) break;
            (best, bestScore) = (mixture, score);
            mixture = mixture.Add(Fitted([tail.Points[Array.IndexOf(coverage, coverage.Min())]], [0.1]));
        }

        // Shares go as √mass, so that small regions still get enough draws.
        return Normalized([.. best.Select(cluster => cluster with { Share = Math.Sqrt(cluster.Share) })]);
    }

    /// <summary>
    /// Adds a cluster for each outlier that would still get a large weight, fitted to its neighbours in the tail where it has
    /// any.
    /// </summary>
    public static ImmutableArray<Component> Covering(
        ImmutableArray<Component> clusters, IEnumerable<double[]> outliers, WeightedPoints tail, double heavyWeight)
    {
        foreach (var outlier in outliers)
        {
            var before = new MixtureDensity(WithUnshifted(clusters));
            if (clusters.Length >= 2 * MaxClusters || before.Weight(outlier) <= heavyWeight) continue;

            // In many dimensions one point is mostly noise, so a second seed keeps only its large normals.
            var largeOnly = Array.ConvertAll(outlier, value =>
                Math.Abs(value) >= Math.Min(LargeNormal, outlier.Max(Math.Abs)) ? value : 0);
            ImmutableArray<Component> seeds = [Fitted([outlier], [OutlierShare]), Fitted([largeOnly], [OutlierShare])];
            var seeded = new MixtureDensity(seeds);
            var neighbours = Enumerable.Range(0, tail.Points.Length)
                .Where(at => seeded.Weight(tail.Points[at]) < before.Weight(tail.Points[at]) / 4).ToArray();
            if (neighbours.Length >= 10 + outlier.Length)
            {
                var fitted = Fitted(
                    [.. neighbours.Select(at => tail.Points[at])], [.. neighbours.Select(at => tail.Weights[at])]);
                seeds = [fitted with { Share = OutlierShare }];
            }

            clusters = Normalized([.. clusters, .. seeds]);
        }

        return clusters;
    }

    /// <summary>Moves most of each cluster's share to a narrow copy that is fitted to the scenarios near the threshold.</summary>
    public static ImmutableArray<Component> Sharpened(ImmutableArray<Component> clusters, WeightedPoints near) =>
    [
        .. clusters.Zip(Memberships(clusters, near), (cluster, masses) => WithNarrowCopy(cluster, near.Points, masses))
            .SelectMany(both => both),
    ];

    public static ImmutableArray<Component> WithUnshifted(ImmutableArray<Component> clusters) =>
    [
        .. clusters.Select(cluster => cluster with { Share = cluster.Share * (1 - Proposal.UnshiftedShare) }),
        new Component(Proposal.UnshiftedShare, clusters[0].Direction),
    ];

    public static double[] Centre(double[][] points, double[] masses)
    {
        var (centre, total) = (new double[points[0].Length], masses.Sum());
        for (var at = 0; at < points.Length; at++)
        {
            for (var factor = 0; factor < centre.Length; factor++) centre[factor] += points[at][factor] * masses[at] / total;
        }

        return centre;
    }

    private static IEnumerable<Component> WithNarrowCopy(Component cluster, double[][] near, double[] masses)
    {
        // A region whose losses jump past the threshold has no scenarios near it.
        if (masses.Sum() < 0.01) return [cluster];
        var shift = Mean(near, masses, point => cluster.Position(point));
        var along = Math.Sqrt(Mean(near, masses, point => Math.Pow(cluster.Position(point) - shift, 2)));
        return
        [
            cluster with { Share = cluster.Share * NarrowShare, Shift = shift, Along = Math.Max(along, LeastNarrowScale) },
            cluster with { Share = cluster.Share * (1 - NarrowShare) },
        ];
    }

    private static ImmutableArray<Component> Normalized(ImmutableArray<Component> clusters) =>
        [.. clusters.Select(cluster => cluster with { Share = cluster.Share / clusters.Sum(one => one.Share) })];

    private static Component Fitted(double[][] points, double[] masses)
    {
        var centre = Centre(points, masses);
        var shift = Math.Sqrt(centre.Sum(value => value * value));
        var line = shift > 0
            ? new Component(masses.Sum(), [.. centre.Select(value => value / shift)], shift)
            : Proposal.Unshifted(centre.Length).Components[0] with { Share = masses.Sum() };
        var along = Mean(points, masses, point => Math.Pow(line.Position(point) - shift, 2));
        var across = Mean(points, masses, point => point.Sum(value => value * value) - Math.Pow(line.Position(point), 2));
        return line with
        {
            Along = Math.Max(Math.Sqrt(along), LeastScale),
            Across = Math.Sqrt(Math.Max(across / Math.Max(1, centre.Length - 1), 1)),
        };
    }

    private static double Mean(double[][] points, double[] masses, Func<double[], double> of)
    {
        var sum = 0.0;
        for (var at = 0; at < points.Length; at++) sum += masses[at] * of(points[at]);
        return sum / masses.Sum();
    }

    /// <summary>The mass that each component takes from each point. None is quite 0, so that every one can be fitted.</summary>
    private static double[][] Memberships(ImmutableArray<Component> mixture, WeightedPoints sample)
    {
        var (density, total, ratios) = (new MixtureDensity(mixture), sample.Weights.Sum(), new double[mixture.Length]);
        double[][] masses = [.. mixture.Select(_ => new double[sample.Points.Length])];
        for (var at = 0; at < sample.Points.Length; at++)
        {
            for (var part = 0; part < ratios.Length; part++) ratios[part] = density.LogRatio(part, sample.Points[at]);
            var largest = ratios.Max();
            for (var part = 0; part < ratios.Length; part++) ratios[part] = Math.Exp(ratios[part] - largest);
            var scale = sample.Weights[at] / total / ratios.Sum();
            for (var part = 0; part < ratios.Length; part++) masses[part][at] = (ratios[part] * scale) + 1e-12;
        }

        return masses;
    }
}
