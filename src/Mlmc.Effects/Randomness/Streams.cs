using Mlmc.Codegen;
using Mlmc.Compilation;
using Mlmc.Requests;

namespace Mlmc.Randomness;

/// <summary>The random numbers that the sampler draws itself. Each is a function of its stream and its number alone.</summary>
internal static unsafe class Streams
{
    /// <summary>
    /// The version of the streams, which jobs store. The draws of version 1 never change:
    /// other draws would be a new version beside it.
    /// </summary>
    public const int Version = 1;

    [ThreadStatic]
    private static DrawRows? draws;

    /// <summary>
    /// A seed for a run that was given none. It is below 2^53, so that it survives any tool that reads it as a number.
    /// </summary>
    public static long FreshSeed() => Random.Shared.NextInt64(1L << 53);

    /// <summary>Standard normals, with factor f of scenario i at f × count + i.</summary>
    public static double[] OuterNormals(StreamId stream, long firstScenario, int count, int dimension) =>
        Outer(stream, Purpose.OuterNormals, firstScenario, count, dimension);

    /// <summary>One uniform in (0, 1) for each scenario, independent of its normals.</summary>
    public static double[] OuterUniforms(StreamId stream, long firstScenario, int count) =>
        Outer(stream, Purpose.OuterUniforms, firstScenario, count, 1);

    /// <summary>The same normals and uniforms, for scenarios that needn't be consecutive.</summary>
    public static (double[] Normals, double[] Uniforms) OuterDrawsOf(StreamId stream, long[] scenarios, int dimension) =>
        (Outer(stream, Purpose.OuterNormals, 0, scenarios.Length, dimension, scenarios),
            Outer(stream, Purpose.OuterUniforms, 0, scenarios.Length, 1, scenarios));

    /// <summary>64 bits for seeding something else. Every index is valid.</summary>
    public static ulong Derive(StreamId stream, long index)
    {
        var start = Counter.Of(stream, Purpose.DerivedSeeds, index >>> 32);
        return Philox.Words(stream.Seed, start with { Low = start.Low | (uint)index }).Low;
    }

    private static double[] Outer(
        StreamId stream, Purpose purpose, long firstScenario, int count, int dimension, long[]? scenarios = null)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(firstScenario, Counter.ScenarioLimit - count);
        var values = GC.AllocateUninitializedArray<double>(checked(count * dimension));
        var row = stackalloc double[Routine.Lanes];
        var rows = draws ??= new DrawRows(DrawCode.For(Backend.Best));
        rows.SetSeed(stream.Seed);
        for (var first = 0; first < count; first += Routine.Lanes)
        {
            var width = Math.Min(Routine.Lanes, count - first);
            rows.Aim(0, width, Counter.Of(stream, purpose, firstScenario + first));
            for (var lane = 0; scenarios is not null && lane < width; lane++)
                rows.Aim(lane, 1, Counter.Of(stream, purpose, scenarios[first + lane]));
            for (var factor = 0; factor < dimension; factor++)
            {
                rows.Fill(row, purpose == Purpose.OuterNormals, factor);
                new Span<double>(row, width).CopyTo(values.AsSpan((factor * count) + first));
            }
        }

        return values;
    }
}
