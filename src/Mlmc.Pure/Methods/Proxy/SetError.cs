using Mlmc.Numerics;

namespace Mlmc.Methods.Proxy;

/// <summary>How a target moves with each row's mean.</summary>
/// <param name="Posterior">The target's posterior, which gives the threshold.</param>
/// <param name="Bandwidth">How far from the threshold a row still counts, in the unit of the loss.</param>
/// <param name="ResultOf">A row's result, with every path's loss.</param>
internal sealed record RowPulls(Posterior Posterior, double Bandwidth, Func<int, RowResult> ResultOf)
{
    /// <summary>The pull of each row: its share of the target's move. The pulls add up to 1.</summary>
    public double[] Of(int[] rows, Func<int, double> chanceAt)
    {
        double Pull(int row, int at)
        {
            var distance = Math.Clamp(((Posterior.Target.Sign * ResultOf(row).Mean) - Posterior.Threshold) / Bandwidth, -30, 30);
            var slope = Posterior.Target.IsStopLoss ? Portable.NormalCdf(distance) : Portable.NormalDensity(distance);
            return (Posterior.Target.WeightOf(row) / chanceAt(at) * slope) + 1e-250;
        }

        double[] pulls = [.. rows.Select(Pull)];
        return Vectors.Times(pulls, 1 / pulls.Sum());
    }
}

/// <summary>
/// The error that an engine's one set of paths gives to the mean loss of the rows that decide a target. Rows whose ranges overlap
/// show how far their paths move together.
/// </summary>
internal static class SetError
{
    /// <summary>The set's error for a sample of a band, in the unit of the loss.</summary>
    public static double Of(BandSample sample, RowPulls target, int size)
    {
        var rows = Array.ConvertAll(sample.Drawn, at => sample.Rows[at]);
        var pulls = target.Of(rows, at => sample.Chances[sample.Drawn[at]]);
        return Over([.. rows.Zip(pulls, (row, pull) => PartOf(target.ResultOf(row), pull))], size);
    }

    public static double OfChange(int[] rows, RowPulls first, RowPulls second, int size)
    {
        var (before, after) = (first.Of(rows, _ => 1), second.Of(rows, _ => 1));
        Part Changed(int row, int at)
        {
            var (one, other) = (PartOf(first.ResultOf(row), before[at]), PartOf(second.ResultOf(row), after[at]));
            return new(one.Start, (one.Pull + other.Pull) / 2, [.. other.Residuals.Zip(one.Residuals, (its, own) => its - own)]);
        }

        return Over([.. rows.Select(Changed)], size);
    }

    /// <summary>
    /// Neighbours may be antithetic, so paths go in pairs. Residuals about the row's mean lose one degree of freedom, which the
    /// scale makes up for.
    /// </summary>
    private static Part PartOf(RowResult result, double pull)
    {
        var pairs = result.Values!.Length / 2;
        var scale = pull * Math.Sqrt(pairs / Math.Max(1.0, pairs - 1));
        return new(
            result.FirstPath / 2, pull, [.. result.Values.Chunk(2).Select(pair => scale * (pair.Average() - result.Mean))]);
    }

    private static double Over(Part[] parts, int size)
    {
        // The sum over two different rows and a pair of paths that they share.
        double Shared(Func<Part, int, double> of)
        {
            var (sums, squares) = (new Dictionary<int, double>(), 0.0);
            foreach (var part in parts)
            {
                for (var at = 0; at < part.Residuals.Length; at++)
                {
                    var term = of(part, at) / part.Residuals.Length;
                    (sums[part.Start + at], squares) = (sums.GetValueOrDefault(part.Start + at) + term, squares + (term * term));
                }
            }

            return sums.Values.Sum(sum => sum * sum) - squares;
        }

        // Rows can't move together by more than each moves. With little overlap, nothing better is known.
        var (overlap, even) = (Shared((part, _) => part.Pull), 2.0 / size);
        var most = Math.Pow(parts.Sum(part => Math.Sqrt(part.Residuals.Average(one => one * one))), 2);
        var own = parts.Sum(part => part.Residuals.Average(one => one * one) / (part.Pull + double.Epsilon));
        var common =
            overlap > even / 4 ? Math.Clamp(Shared((part, at) => part.Residuals[at]) / overlap, 0, Math.Max(own, most)) : own;
        return Math.Sqrt(common * Math.Max(even, overlap));
    }

    /// <summary>One row: its first pair of paths, its pull, and each pair's residual times that.</summary>
    private sealed record Part(int Start, double Pull, double[] Residuals);
}
