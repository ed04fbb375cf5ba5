using Mlmc.Numerics;
using Mlmc.Proposals;

namespace Mlmc.Planning;

/// <summary>Where a scenario was first drawn. With the seed, this names all of its outer random numbers.</summary>
/// <param name="Stage">The stage of the request that drew the scenario.</param>
/// <param name="Level">The level of that request, counted from 0.</param>
/// <param name="Number">The scenario's place in that level.</param>
internal readonly record struct ScenarioId(int Stage, int Level, long Number);

/// <summary>A scenario that can be given more paths.</summary>
/// <param name="Id">
/// The scenario's identity, which brings back the randomness that isn't in the normals, such as a scalar model's <c>Random</c>.
/// </param>
/// <param name="Normals">Its standard normals, after any shift. With none, the shell draws the unshifted ones again.</param>
internal sealed record Scenario(ScenarioId Id, double[] Normals)
{
    public static PointColumns ColumnsOf(IEnumerable<Scenario> scenarios) =>
        PointColumns.Of([.. scenarios.Select(scenario => scenario.Normals)]);
}

/// <summary>Which scenarios a request is for.</summary>
internal abstract record ScenarioSet(int Count)
{
    public abstract ScenarioSet Slice(int start, int count);
}

/// <summary>Scenarios that are the same whenever they are asked for.</summary>
internal abstract record FixedScenarios(int Count) : ScenarioSet(Count)
{
    public abstract FixedScenarios Pick(IEnumerable<int> places);
}

/// <summary>New scenarios, from the model's own law or from an importance-sampling proposal.</summary>
internal sealed record Drawn(int Count, Proposal? Proposal = null) : ScenarioSet(Count)
{
    public override ScenarioSet Slice(int start, int count) => this with { Count = count };
}

/// <summary>Scenarios that were drawn before. They get fresh inner paths.</summary>
internal sealed record Revisited(ImmutableArray<Scenario> Scenarios) : FixedScenarios(Scenarios.Length)
{
    /// <summary>Whether the answer is to list the scenarios' normals, for a pilot that didn't keep them.</summary>
    public bool ListsNormals { get; init; }

    /// <summary>The seed that the scenarios were drawn with, if it isn't the request's.</summary>
    public long? Seed { get; init; }

    public override ScenarioSet Slice(int start, int count) =>
        this with { Count = count, Scenarios = Scenarios.Slice(start, count) };

    public override FixedScenarios Pick(IEnumerable<int> places) =>
        new Revisited([.. places.Select(at => Scenarios[at])]) { Seed = Seed };
}

/// <summary>Rows of the model's scenario table.</summary>
internal sealed record TableRows(ImmutableArray<int> Rows) : FixedScenarios(Rows.Length)
{
    public override ScenarioSet Slice(int start, int count) => new TableRows(Rows.Slice(start, count));

    public override FixedScenarios Pick(IEnumerable<int> places) => new TableRows([.. places.Select(at => Rows[at])]);
}
