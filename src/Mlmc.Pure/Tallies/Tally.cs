using Mlmc.Numerics;
using Mlmc.Samples;

namespace Mlmc.Tallies;

/// <summary>One rule applied to the scenarios of one level, counted from 0.</summary>
internal readonly record struct Series(int Level, TermRule Rule);

/// <summary>The scenarios of a chunk that keeps its means.</summary>
internal sealed record KeptChunk(long Chunk, int Level, HalfMeans Halves)
{
    /// <summary>The scenarios' outputs and factors, if the model has several outputs or named factors.</summary>
    public ScenarioDetails? Details { get; init; }

    /// <summary>For the rows of a pool: the variance of each one's mean.</summary>
    public double[] Noises { get; init; } = [];
}

/// <summary>A random few of a binned chunk's scenarios.</summary>
/// <param name="Kept">The kept scenarios' means and details.</param>
/// <param name="Rows">Their places in the chunk.</param>
/// <param name="Chances">The probability with which each was kept.</param>
internal sealed record ThinnedChunk(KeptChunk Kept, int[] Rows, double[] Chances);

/// <summary>The sums of one series over binned chunks.</summary>
/// <param name="Series">The series' place in the schema's list.</param>
/// <param name="Cells">The bins that hold something, in order.</param>
/// <param name="Sums">For each target that has its own f, the sum of the terms and then that of their squares.</param>
internal sealed record SeriesSums(int Series, ImmutableArray<StableBinSums> Cells, ImmutableArray<StableSum> Sums);

/// <summary>A summary of some chunks. Tallies of different chunks merge to the same bits in any order and grouping.</summary>
/// <param name="InnerSamples">The inner paths of those chunks.</param>
/// <param name="Kept">The chunks that keep their means, in order.</param>
/// <param name="Binned">The sums of all other chunks, in the order of their series.</param>
internal sealed record Tally(long InnerSamples, ImmutableArray<KeptChunk> Kept, ImmutableArray<SeriesSums> Binned)
{
    public static Tally Empty { get; } = new(0, [], []);

    /// <summary>What is kept of the binned chunks, in their order, if the model has several outputs or named factors.</summary>
    public ImmutableArray<ThinnedChunk> Thinned { get; init; } = [];

    public static Tally Merge(params IEnumerable<Tally> tallies)
    {
        var builder = new Builder();
        foreach (var tally in tallies) builder.Add(tally);
        return builder.ToTally();
    }

    /// <summary>Merges many tallies without copying the sum each time.</summary>
    public sealed class Builder
    {
        private readonly List<KeptChunk> kept = [];
        private readonly List<ThinnedChunk> thinned = [];
        private readonly SortedDictionary<int, (StableBinSums[] Cells, StableSum[] Sums)> binned = [];
        private long innerSamples;

        public void Add(Tally tally)
        {
            innerSamples += tally.InnerSamples;
            kept.AddRange(tally.Kept);
            thinned.AddRange(tally.Thinned);
            foreach (var part in tally.Binned)
            {
                var (cells, sums) = binned.GetValueOrDefault(part.Series, ([], new StableSum[part.Sums.Length]));
                if (part.Cells is [.., var last] && last.Bin >= cells.Length) Array.Resize(ref cells, last.Bin + 256);
                foreach (ref readonly var cell in part.Cells.AsSpan()) cells[cell.Bin] = cells[cell.Bin].Plus(cell);
                for (var at = 0; at < sums.Length; at++) sums[at] += part.Sums[at];
                binned[part.Series] = (cells, sums);
            }
        }

        public Tally ToTally() => new(
            innerSamples,
            [.. kept.OrderBy(chunk => chunk.Chunk)],
            [
                .. binned.Select(one =>
                    new SeriesSums(one.Key, [.. one.Value.Cells.Where(cell => cell.Heaviest > 0)], [.. one.Value.Sums])),
            ])
        {
            Thinned = [.. thinned.OrderBy(chunk => chunk.Kept.Chunk)],
        };
    }
}
