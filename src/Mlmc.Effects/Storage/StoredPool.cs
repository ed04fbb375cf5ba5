using Mlmc.Methods.Pool;
using Mlmc.Methods.Proxy;
using Mlmc.Steps;

namespace Mlmc.Storage;

/// <summary>What a pilot on a pool has learnt, as a part of its stored plan.</summary>
internal static class StoredPool
{
    public static byte[] BytesOf(PoolDecision decision) => Packer.Pack(to =>
    {
        var (pool, tally, proxy, scales, last) = decision.Training;
        to.Whole(decision.Seed!.Value);
        to.List(pool.Scenarios, to.Write);
        double[][] columns = [pool.Weights, pool.Surveyed, tally.Paths, tally.Means, tally.Squares, tally.Freedom, proxy, scales];
        foreach (var column in columns) to.Numbers(column);
        to.List(tally.Gains.ByPaths, gain =>
        {
            to.Whole(gain.Key);
            to.Number(gain.Value);
        });
        to.Write(new Commission(last, [], []));
    });

    /// <summary>Restores a pool's decision.</summary>
    /// <param name="bytes">From <see cref="BytesOf"/>.</param>
    /// <param name="decision">The rest of what was stored.</param>
    public static PoolDecision Read(byte[] bytes, PilotDecision decision)
    {
        Unpacker from = new(bytes);
        var seed = from.Whole();
        var scenarios = from.List(from.ReadScenario);
        ScenarioPool pool = new(scenarios, from.Numbers(), from.Numbers(), decision.Plan.Proposal!);
        RowTally tally = new(from.Numbers(), from.Numbers(), from.Numbers(), from.Numbers());
        var (proxy, scales) = (from.Numbers(), from.Numbers());
        SobolGains gains = new(from.List(() => KeyValuePair.Create(from.Whole(), from.Number())).ToImmutableSortedDictionary());
        return new(decision, new(pool, tally with { Gains = gains }, proxy, scales, from.ReadCommission().Order!), seed);
    }
}
