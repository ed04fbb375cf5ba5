using Mlmc.Samples;

namespace Mlmc.Tallies;

/// <summary>What decides how a source's work is cut. Nothing here depends on the machine, or on a clock.</summary>
/// <param name="OuterDimension">How many normals make a scenario.</param>
/// <param name="IsExternal">Whether another program draws the paths, so that each call is dear.</param>
/// <param name="MostPaths">The most paths in a chunk of several scenarios.</param>
internal sealed record SourceTraits(int OuterDimension, bool IsExternal, long MostPaths)
{
    private const int MostRows = 1 << 15, MostNormals = 1 << 21;

    /// <summary>The kernel's lanes, and the rows that pay for clearing and merging a histogram.</summary>
    private const int Lanes = 128, BinnedRows = 4096;

    /// <summary>The fewest paths in a call: about 1 s of a slow engine's work, against up to 0.5 s of overhead.</summary>
    private const long LeastPaths = 1 << 14;

    /// <summary>How many draws of a path can be steered. Another program's can't.</summary>
    public int PathDimension { get; init; }

    /// <summary>The scenarios of one piece, when some work is cut into about so many pieces. Strata stay whole.</summary>
    public int ScenariosPerPiece(double allPaths, int pieces, long paths, bool binned = false)
    {
        var wanted = Math.Max(allPaths / pieces, LeastPaths) / paths;
        var least = IsExternal ? 1 : binned ? BinnedRows : Lanes;
        var most = Math.Min(MostPaths / paths, Math.Min(MostRows, MostNormals / Math.Max(1, OuterDimension)));
        var rows = (int)Math.Max(1, Math.Min(Math.Max(wanted, least), most));
        return rows >= Lanes && !IsExternal ? rows / Lanes * Lanes : rows;
    }
}

/// <summary>
/// Cuts a plan into numbered chunks. The first chunks are the opening, which keeps every scenario's means. If the plan has more
/// chunks, those are binned on a grid that is placed from the opening.
/// </summary>
internal sealed class Chunking
{
    /// <summary>Enough chunks to keep many cores busy to the end, and few enough calls for a slow engine.</summary>
    private const int Pieces = 256, ExternalPieces = 48;

    private const int LeastOpening = 256;

    /// <summary>All the rest waits for the opening, so it is at most this share of the plan.</summary>
    private const double OpeningShare = 1.0 / 16;

    public Chunking(TallySchema schema, SourceTraits traits)
        : this(schema, RangesOf(schema, traits))
    {
    }

    /// <summary>Takes the cuts as a job stored them, whatever this version would choose.</summary>
    public Chunking(TallySchema schema, ImmutableArray<ChunkRange> ranges)
    {
        (Schema, Ranges) = (schema, ranges);
        (OpeningChunks, Count) = (ranges.Take(schema.Plan.R).Sum(one => one.Chunks), ranges.Sum(one => one.Chunks));
    }

    /// <summary>The opening of each level, and then the rest of each.</summary>
    public ImmutableArray<ChunkRange> Ranges { get; }

    public TallySchema Schema { get; }

    public long OpeningChunks { get; }

    public long Count { get; }

    public bool NeedsGrid => Count > OpeningChunks;

    public SampleRequest this[long chunk]
    {
        get
        {
            var at = 0;
            while (chunk >= Ranges[at].Chunks) chunk -= Ranges[at++].Chunks;
            var (level, start, end, rows) = Ranges[at];
            return SampleRequest.Of(
                Schema.Plan, level, start + (chunk * rows), (int)Math.Min(rows, end - start - (chunk * rows)));
        }
    }

    /// <summary>How many of a given number of shards have any chunks. The others need no work and no file.</summary>
    public int BusyShards(int shards) => (int)Math.Min(shards, NeedsGrid ? Count - OpeningChunks : Count);

    /// <summary>The tally of one chunk. Only those after the opening need the grid.</summary>
    public Tally TallyOf(long chunk, BlockMeans means, Grid? grid)
    {
        var (request, halves) = (this[chunk], means.Halves().Within(Schema.Plan.Proposal?.Limit));
        KeptChunk whole = new(chunk, request.Level, halves)
        {
            Details = means.InHalves().Details(),
            Noises = Schema.Plan.Rows.IsEmpty ? [] : means.Noises(),
        };
        if (chunk < OpeningChunks) return new(request.InnerSamples, [whole], []);
        var binned = Schema.Bin(grid!, request.Level, halves, whole.Details);
        return whole.Details is not null && Thinning.Of(whole, Schema) is { } some ? binned with { Thinned = [some] } : binned;
    }

    private static ImmutableArray<ChunkRange> RangesOf(TallySchema schema, SourceTraits traits)
    {
        var plan = schema.Plan;
        if (plan.Method == Method.Own) return [];
        var scenarios = plan.Levels.Sum(level => (double)level.Outer);
        var share = schema.KeepsAll ? 1 : Math.Min(OpeningShare, TallySchema.KeptScenarios / scenarios);
        var period = plan.Proposal?.Period ?? 1;
        long Opening(int level) => Math.Min(
            plan.Levels[level].Outer,
            period * (long)Math.Ceiling(Math.Max(LeastOpening, share * plan.Levels[level].Outer) / period));
        ChunkRange Cut(int level, long first, long end)
        {
            var rows = traits.ScenariosPerPiece(
                plan.InnerSamples, traits.IsExternal ? ExternalPieces : Pieces, plan.Levels[level].Inner, first > 0);
            return new(level, first, end, plan.Proposal is null ? rows : Math.Max(2, rows / 2 * 2));
        }

        var levels = Enumerable.Range(0, plan.R);
        return [.. levels.Select(r => Cut(r, 0, Opening(r))), .. levels.Select(r => Cut(r, Opening(r), plan.Levels[r].Outer))];
    }
}

/// <summary>Consecutive scenarios of one level, in chunks of equal size.</summary>
internal readonly record struct ChunkRange(int Level, long First, long End, int Rows)
{
    public long Chunks => (End - First + Rows - 1) / Rows;
}
