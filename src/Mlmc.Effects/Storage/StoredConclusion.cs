using Mlmc.Steps;

namespace Mlmc.Storage;

/// <summary>The figures and the samples of a user's own method, as a part of its stored plan.</summary>
internal static class StoredConclusion
{
    public static byte[] BytesOf(Conclusion own) => Packer.Pack(to =>
    {
        to.List(own.Samples, sample =>
        {
            to.Write(sample.Scenario);
            to.Number(sample.Weight);
            to.Numbers(sample.BlockMeans.AsSpan());
            to.List(sample.BlockPaths, to.Whole);
        });
        to.List(own.Estimates, one => to.Numbers([one.Value, one.StandardError ?? double.NaN, one.BiasAllowance ?? double.NaN]));
    });

    /// <summary>Restores a conclusion.</summary>
    /// <param name="bytes">From <see cref="BytesOf"/>.</param>
    /// <param name="decision">The rest of what was stored.</param>
    /// <param name="targets">The targets of the estimates, in their order.</param>
    public static Conclusion Read(byte[] bytes, PilotDecision decision, ImmutableArray<Target> targets)
    {
        static double? Known(double size) => double.IsNaN(size) ? null : size;
        Unpacker from = new(bytes);
        var samples =
            from.List(
                () => new ScenarioSample(from.ReadScenario(), from.Number(), [.. from.Numbers()], [.. from.List(from.Whole)]));
        var estimates =
            targets.Zip(from.List(from.Numbers), (one, its) => new OwnEstimate(one, its[0], Known(its[1]), Known(its[2])));
        return new(decision, [.. samples], [.. estimates]);
    }
}
