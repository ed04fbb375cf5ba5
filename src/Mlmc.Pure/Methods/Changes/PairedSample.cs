using Mlmc.Numerics;
using Mlmc.Samples;

namespace Mlmc.Methods.Changes;

/// <summary>
/// Several versions of a model on the same scenarios and the same draws. A raw quantile follows single scenarios, which differ
/// between versions, so each is smoothed over its neighbouring ranks.
/// </summary>
/// <param name="quarters">For each version and each quarter of the paths, every scenario's mean loss.</param>
/// <param name="masses">Each scenario's probability. Scenarios 2i and 2i + 1 share a stratum.</param>
/// <param name="bandwidth">The smoothing bandwidth, in normal scores.</param>
internal sealed class PairedSample(double[][][] quarters, double[] masses, double bandwidth)
{
    private readonly Dictionary<(int Version, int Parts, double Sign), RankedLosses> ranked = [];
    private (Target? Target, Rungs[] Changes) latest;

    /// <summary>For each version, the probability beyond all the scenarios here. Only a quantile may have any.</summary>
    public double[] MassesBeyond { get; init; } = new double[quarters.Length];

    /// <summary>The tail that the scenarios hold, if they hold only one: 1 for the upper, and −1 for the lower.</summary>
    public double? Sign { get; init; }

    /// <summary>The usual rate of a kernel's bandwidth.</summary>
    public static double BandwidthFor(double scenarios) => Math.Pow(scenarios, -0.2);

    public static PairedSample Of(BlockMeans means) => new(
        means.Outputs,
        [.. Enumerable.Range(0, means.Count).Select(row => (means.Weights?[row] ?? 1) / means.Count)],
        BandwidthFor(means.Count));

    /// <summary>Each later version's figure less the first's. Identical versions give exactly 0.</summary>
    public Rungs[] Changes(Target target)
    {
        if (latest.Target == target) return latest.Changes;
        Rungs Of(int version) => Rungs.Sum([.. target.Terms.Select(term => (term.Factor, Read(version, term.Target)))]);
        var first = Of(0);
        latest = (target,
            [.. Enumerable.Range(1, quarters.Length - 1).Select(version => Rungs.Sum((1, Of(version)), (-1, first)))]);
        return latest.Changes;
    }

    /// <summary>The deviation of an inner mean near a threshold, in normal scores. It is that of the noisiest version.</summary>
    public double Noise(Target term) => Enumerable.Range(0, quarters.Length).Max(version =>
    {
        var noises = new BlockMeans([quarters[version]], 0.5).Noises();
        return NearMean(version, term, row => noises[row]) is > 0 and var noise ? Math.Sqrt(noise) / Slope(version, term) : 0;
    });

    /// <summary>How far the second version moves the losses near a threshold, to either side, in normal scores.</summary>
    public double Move(Target term)
    {
        var (one, other) = (MeansOf(0, 1)[0], MeansOf(1, 1)[0]);
        return NearMean(0, term, row => Math.Abs(other[row] - one[row])) is > 0 and var move ? move / Slope(0, term) : 0;
    }

    private Rungs Read(int version, Target term)
    {
        var (sign, score) = PlaceOf(term);
        var width = term.IsProbability ? bandwidth * Slope(0, term) : 0;
        Linearized At(int parts, double move)
        {
            var losses = Ranked(version, parts, term.IsQuantile || term.IsProbability ? sign : 1);
            if (term.IsQuantile)
                return Linearized.Sum((sign, losses.SmoothedQuantile(score + (move * bandwidth), Math.Sqrt(parts) * bandwidth)));
            if (term.IsProbability)
            {
                // Only changes are read, so the other side's probability needs no 1 added.
                var (centre, deviation) = ((sign * term.At) + (move * width), (Math.Sqrt(parts) * width) + double.Epsilon);
                var side = term.Kind == TargetKind.Exceedance ? sign : -sign;
                return losses.SumOf(loss => side * Portable.NormalCdf(Math.Clamp((loss - centre) / deviation, -40, 40)));
            }

            var threshold = term.ThresholdIn(level => losses.Quantile(1 - level));
            var (f, constant) = (term.Payoff(threshold), term.Payoff(threshold)(threshold));
            var mean = losses.SumOf(loss => f(loss) - constant);
            return Linearized.Sum((term.InOwnUnit(1, 0), mean)) with { Value = term.ValueOf(threshold, constant + mean.Value) };
        }

        return Rungs.Of(At, isSmoothed: term.IsQuantile || term.IsProbability);
    }

    /// <summary>The side of a threshold that is the smaller in the first version, and the normal score of its mass.</summary>
    private (double Sign, double Score) PlaceOf(Target term)
    {
        double Beyond(double sign, double threshold) => Ranked(0, 1, sign).SumOf(loss => loss > sign * threshold ? 1 : 0).Value;
        var level = term.LevelIn(threshold => Beyond(1, threshold) is < 0.5 and var above ? 1 - above : Beyond(-1, threshold));
        var side = Sign ?? (level >= 0.5 ? 1 : -1);
        return (side, Portable.NormalQuantile(Math.Max(side > 0 ? 1 - level : level, 1e-15)));
    }

    /// <summary>The loss for each unit of the normal score, at a threshold.</summary>
    private double Slope(int version, Target term) =>
        Window(version, term) is var (_, low, high) ? (high - low) / 2 / bandwidth : 0;

    private (double Sign, double Low, double High) Window(int version, Target term)
    {
        var (sign, score) = PlaceOf(term);
        double At(double move) => Ranked(version, 1, sign).Quantile(Portable.NormalCdf(score + move));
        return (sign, At(bandwidth), At(-bandwidth));
    }

    private double NearMean(int version, Target term, Func<int, double> of)
    {
        var ((sign, low, high), means) = (Window(version, term), MeansOf(version, 1)[0]);
        int[] near = [.. Enumerable.Range(0, masses.Length).Where(row => sign * means[row] >= low && sign * means[row] <= high)];
        return near.Sum(row => masses[row] * of(row)) / near.Sum(row => masses[row]);
    }

    private double[][] MeansOf(int version, int parts)
    {
        var means = new BlockMeans([quarters[version]], 0.5);
        while (means.Losses.Length > parts) means = means.Paired();
        return means.Losses;
    }

    /// <summary>
    /// Whole means are asked for again and again. The others are larger, so only the latest version's are kept.
    /// </summary>
    private RankedLosses Ranked(int version, int parts, double sign)
    {
        foreach (var key in ranked.Keys.Where(key => parts > 1 && key.Parts > 1 && key.Version != version).ToArray())
            ranked.Remove(key);
        return ranked[(version, parts, sign)] = ranked.GetValueOrDefault((version, parts, sign))
            ?? new(MeansOf(version, parts), sign, masses, MassesBeyond[version]);
    }
}
