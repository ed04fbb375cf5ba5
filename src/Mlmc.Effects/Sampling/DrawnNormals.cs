using Mlmc.Methods;
using Mlmc.Randomness;
using Mlmc.Requests;

namespace Mlmc.Sampling;

/// <summary>Brings back the normals of a run's scenarios, which follow from the seed and so are never stored.</summary>
internal static class DrawnNormals
{
    /// <summary>From a level and a scenario's number in it. It needs no model.</summary>
    public static Func<int, long, double[]> Of(FrozenRun run) => (level, number) =>
    {
        var stream = new StreamId(run.Seed, 0, level + 1);
        var normals = Streams.OuterNormals(stream, number, 1, run.OuterDimension);
        run.Decision.Plan.Proposal?.Shift(normals, Streams.OuterUniforms(stream, number, 1), number);
        return normals;
    };
}
