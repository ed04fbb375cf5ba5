using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using Mlmc.Numerics;
using Mlmc.Planning;
using Mlmc.Samples;
using Mlmc.Tallies;

namespace Mlmc.Storage;

/// <summary>
/// Samples and their summaries, as a job stores them. The order of the fields is format 1: see docs/formats.md.
/// </summary>
internal static class SampleBytes
{
    public static void Write(this Packer to, Tally tally)
    {
        to.Whole(tally.InnerSamples);
        to.List(tally.Kept, to.Write);
        to.List(tally.Binned, series =>
        {
            to.Whole(series.Series);
            to.Write(series.Cells.AsSpan());
            to.List(series.Sums, to.Write);
        });
        var hasNoises = tally.Kept.Any(kept => kept.Noises is not []);
        if (!hasNoises && tally.Thinned.IsEmpty && tally.Kept.All(kept => kept.Details is null)) return;
        foreach (var kept in tally.Kept) to.Write(kept.Details ?? new([], [], []));
        to.List(tally.Thinned, thinned =>
        {
            to.Write(thinned.Kept);
            to.Write(thinned.Kept.Details!);
            to.Integers(thinned.Rows);
            to.Numbers(thinned.Chances);
        });
        foreach (var kept in hasNoises ? tally.Kept : []) to.Numbers(kept.Noises);
    }

    /// <summary>
    /// Reads a tally, which must end its file, as its last parts are optional. The details and the thinned chunks follow only for
    /// several outputs, named factors or a pool, and the noises only for a pool.
    /// </summary>
    public static Tally ReadTally(this Unpacker from)
    {
        Tally tally = new(
            from.Whole(),
            [.. from.List(from.ReadKept)],
            [.. from.List(() => new SeriesSums((int)from.Whole(), from.ReadCells(), [.. from.List(from.ReadSum)]))]);
        KeptChunk WithDetails(KeptChunk kept)
        {
            ScenarioDetails details = new(from.List(from.Numbers), from.List(from.Numbers), from.List(from.Numbers));
            return details.First is [] ? kept : kept with { Details = details };
        }

        ThinnedChunk ReadThinned() => new(WithDetails(from.ReadKept()), from.Integers(), from.Numbers());
        if (from.HasMore)
            tally = tally with { Kept = [.. tally.Kept.Select(WithDetails)], Thinned = [.. from.List(ReadThinned)] };
        return from.HasMore ? tally with { Kept = [.. tally.Kept.Select(kept => kept with { Noises = from.Numbers() })] } : tally;
    }

    public static void Write(this Packer to, BlockMeans means)
    {
        to.List([.. means.Outputs.SelectMany(blocks => blocks)], (double[] block) => to.Numbers(block));
        to.Number(means.FirstShare);
        to.Numbers(means.Weights);
        to.List(means.Scenarios ?? [], scenario => to.Numbers(scenario.Normals));
    }

    /// <summary>
    /// Reads block means. The request gives what isn't stored: the number of blocks, and the scenarios' identities.
    /// </summary>
    public static BlockMeans ReadBlockMeans(this Unpacker from, SampleRequest request) => new(
        [.. from.List(from.Numbers).Chunk(request.Blocks)],
        from.Number(),
        from.NumbersOrNull(),
        OrNull(request.Identify(from.List(from.Numbers))));

    public static void Write(this Packer to, Scenario scenario)
    {
        Array.ForEach([scenario.Id.Stage, scenario.Id.Level, scenario.Id.Number], to.Whole);
        to.Numbers(scenario.Normals);
    }

    public static Scenario ReadScenario(this Unpacker from) =>
        new(new((int)from.Whole(), (int)from.Whole(), from.Whole()), from.Numbers());

    /// <summary>A study reports only the plan of each case's first replication, so the others leave theirs out.</summary>
    public static void Write(this Packer to, Replication run, bool withPlan)
    {
        to.List(run.Estimates, one => to.Numbers([one.Value, one.Low, one.High]));
        to.Number(run.Cost);
        to.Whole(run.InnerSamples);
        to.Whole(run.Warned ? 1 : 0);
        to.Bytes(withPlan ? Encoding.UTF8.GetBytes(StoredPlan.TextOf(run.Plan)) : []);
    }

    public static Replication ReadReplication(this Unpacker from) => new(
        [.. from.List(from.Numbers).Select(one => (one[0], one[1], one[2]))],
        from.Number(),
        from.Whole(),
        from.Whole() == 1,
        OrNull(from.Bytes()) is { } plan ? StoredPlan.Read(plan) : null!);

    private static void Write(this Packer to, KeptChunk kept)
    {
        to.Whole(kept.Chunk);
        to.Whole(kept.Level);
        to.Numbers(kept.Halves.First);
        to.Numbers(kept.Halves.Second);
        to.Number(kept.Halves.FirstShare);
        to.Numbers(kept.Halves.Weights);
    }

    private static void Write(this Packer to, ScenarioDetails details)
    {
        foreach (var columns in new[] { details.First, details.Second, details.Factors })
            to.List(columns, (double[] column) => to.Numbers(column));
    }

    private static KeptChunk ReadKept(this Unpacker from) =>
        new(from.Whole(), (int)from.Whole(), new(from.Numbers(), from.Numbers(), from.Number(), from.NumbersOrNull()));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Write(this Packer to, ReadOnlySpan<StableBinSums> cells)
    {
        to.Whole(cells.Length);
        foreach (ref readonly var cell in cells)
        {
            to.Whole(cell.Bin);
            to.Write(cell.Mass);
            to.Write(cell.Moment);
            to.Write(cell.MassSquared);
            to.Write(cell.MassByMoment);
            to.Write(cell.MomentSquared);
            to.Write(cell.MassSquaredBelow);
            to.Number(cell.Least);
            to.Number(cell.Most);
            to.Number(cell.Heaviest);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static ImmutableArray<StableBinSums> ReadCells(this Unpacker from)
    {
        var cells = GC.AllocateUninitializedArray<StableBinSums>((int)from.Whole());
        for (var at = 0; at < cells.Length; at++)
        {
            cells[at] = new(
                (int)from.Whole(), from.ReadSum(), from.ReadSum(), from.ReadSum(), from.ReadSum(), from.ReadSum(), from.ReadSum(),
                from.Number(), from.Number(), from.Number());
        }

        return ImmutableCollectionsMarshal.AsImmutableArray(cells);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Write(this Packer to, StableSum sum)
    {
        to.Whole(sum.Place);
        to.Whole(sum.Low);
        to.Whole(sum.Middle);
        to.Whole(sum.High);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static StableSum ReadSum(this Unpacker from) => new((int)from.Whole(), from.Whole(), from.Whole(), from.Whole());

    private static T[]? OrNull<T>(T[] items) => items.Length == 0 ? null : items;
}
