using Mlmc.Estimation;
using Mlmc.Reading.Cells;

namespace Mlmc.Reading;

/// <summary>Complete scenarios, each with the same number of values. The methods may overwrite the arrays.</summary>
/// <param name="Values">The values, by scenario and then by path. NaN stands for an absent scenario's loss of 0.</param>
/// <param name="Keys">The scenarios' names, in order.</param>
/// <param name="Weights">The scenarios' weights, or null if they are equally likely.</param>
/// <param name="Format">Says how a value becomes a loss.</param>
internal sealed record PathSample(double[] Values, long[] Keys, double[]? Weights, ResultsFormat Format)
{
    private int Width => Values.Length / Keys.Length;

    /// <summary>Scales the weights to add up to 1, and leaves out the scenarios that then have none.</summary>
    public PathSample WithoutWeightless()
    {
        if (Weights is null) return this;
        var total = Weights.Aggregate(default(ExactSum), (sum, weight) => sum + weight).Over(1);
        for (var at = 0; at < Weights.Length; at++) Weights[at] /= total;
        if (!Weights.Contains(0)) return this;

        int[] kept = [.. Enumerable.Range(0, Keys.Length).Where(at => Weights[at] > 0)];
        return new(
            [.. kept.SelectMany(at => new ArraySegment<double>(Values, at * Width, Width))],
            Array.ConvertAll(kept, at => Keys[at]),
            Array.ConvertAll(kept, at => Weights[at]),
            Format);
    }

    /// <summary>
    /// Adds absent scenarios, with a loss of 0, until there are this many. They fill the gaps of the numbering first, so that two
    /// files' scenarios stay in step.
    /// </summary>
    public PathSample WithAbsent(long count)
    {
        if (Keys.Length > count)
            throw new UnreadableException($"it holds {Keys.Length} scenarios, but --scenarios says {count}.");
        if (Keys[0] >> 32 == Keys[^1] >> 32 && Keys[^1] - Keys[0] >= count)
            throw new UnreadableException($"its numbers span {Keys[^1] - Keys[0] + 1} scenarios, but --scenarios says {count}.");
        if (count * Width > Array.MaxLength)
            throw new UnreadableException("it would have more than the limit of 2 billion values.");

        var (values, keys, absent) = (new double[count * Width], new long[count], count - Keys.Length);
        Array.Fill(values, double.NaN);
        var next = Math.Min(Keys[0], Math.Max(1, Keys[^1] - count + 1));
        for (int at = 0, present = 0; at < count; next = keys[at++] + 1)
        {
            var isAbsent = at - present < absent && (present == Keys.Length || next < Keys[present]);
            keys[at] = isAbsent ? next : Keys[present];
            if (!isAbsent) Values.AsSpan(present++ * Width, Width).CopyTo(values.AsSpan(at * Width));
        }

        return this with { Values = values, Keys = keys };
    }

    /// <summary>
    /// Reduces each scenario to the mean losses of two halves of its paths. Pairs of paths go to the halves in turn, so that
    /// antithetic neighbours stay together. With only two paths, each is a half.
    /// </summary>
    public ScenarioHalves Halves(string name, long rows, IEnumerable<ulong> hashes)
    {
        var width = Width;
        var isSplit = width > 1 && !Format.DependentPaths;
        var (bit, firstCount) = !isSplit ? (0, width) : width == 2 ? (1, 1) : (2, (width / 4 * 2) + Math.Min(width % 4, 2));
        var shared = isSplit && SharesNoise() ? Array.ConvertAll(Values, Loss) : null;
        var first = width == 1 ? Values : new double[Keys.Length];
        var second = isSplit ? new double[Keys.Length] : first;
        for (var scenario = 0; scenario < Keys.Length; scenario++)
        {
            ExactSum one = default, other = default;
            for (var rank = 0; rank < width; rank++)
            {
                if ((rank & bit) == 0) one += Values[(scenario * width) + rank];
                else other += Values[(scenario * width) + rank];
            }

            first[scenario] = Loss(one.Over(firstCount));
            if (isSplit) second[scenario] = Loss(other.Over(width - firstCount));
        }

        var each = Format.PathsPerValue;
        return new(name, rows, firstCount * each, (width - firstCount) * each, first, second, Weights, hashes)
        {
            SharedPaths = shared,
        };
    }

    private double Loss(double value) => double.IsNaN(value) ? 0 : Format.Loss(value);

    private bool SharesNoise()
    {
        var (width, step) = (Width, (Keys.Length / SharedNoise.AmpleScenarios) + 1);
        int[] tested = [.. Enumerable.Range(0, ((Keys.Length - 1) / step) + 1).Select(at => at * step * width)
            .Where(start => !double.IsNaN(Values[start]))];
        double Sum(int start, int first, int stride)
        {
            var sum = default(ExactSum);
            for (var rank = first; rank < width; rank += stride) sum += Values[start + rank];
            return sum.Over(1);
        }

        return SharedNoise.IsEvident(
            Array.ConvertAll(tested, start => Sum(start, 0, 1) / width),
            [.. Enumerable.Range(0, 4).Select(quarter => Array.ConvertAll(tested, start => Sum(start, quarter, 4)))],
            width);
    }
}
