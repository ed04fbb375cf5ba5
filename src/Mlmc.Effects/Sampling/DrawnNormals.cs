using Mlmc.Methods;
using Mlmc.Numerics;
using Mlmc.Randomness;
using Mlmc.Requests;

namespace Mlmc.Sampling;

/// <summary>Brings back the normals of a run's scenarios, which follow from the seed and so are never stored.</summary>
internal static class DrawnNormals
{
    /// <summary>A function from a level and the numbers of some of its scenarios to their normals. It needs no model.</summary>
    public static Func<int, long[], double[][]> Of(FrozenPlan plan) => (level, numbers) =>
    {
        var (normals, uniforms) = Streams.OuterDrawsOf(new StreamId(plan.Seed, 0, level + 1), numbers, plan.OuterDimension);
        plan.Plan.Proposal?.Shift(normals, uniforms, row => numbers[row]);
        return new PointColumns(normals, numbers.Length).ToPoints();
    };
}
