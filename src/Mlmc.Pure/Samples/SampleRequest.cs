using Mlmc.Numerics;
using Mlmc.Planning;
using Mlmc.Proposals;

namespace Mlmc.Samples;

/// <summary>What the core asks the shell to draw. With the model and the seed, it fixes every number in the answer.</summary>
/// <param name="Scenarios">The scenarios to draw, or to go back to.</param>
/// <param name="Paths">The paths of each scenario.</param>
/// <param name="Blocks">How many means each scenario's paths are split into.</param>
internal sealed record SampleRequest(ScenarioSet Scenarios, long Paths, int Blocks)
{
    /// <summary>A row of a pool has up to this many independent blocks, which estimate its noise to within a quarter.</summary>
    public const int RowBlocks = 8;

    /// <summary>The stage of every <see cref="ScenarioRequest"/>. No pilot has so many rounds.</summary>
    public const int OwnStage = 4091;

    /// <summary>Picks the random streams: 0 for the main sample, and from 1 up for the rounds of the pilot.</summary>
    public int Stage { get; init; }

    /// <summary>The plan's level, counted from 0.</summary>
    public int Level { get; init; }

    /// <summary>The number of the first scenario in the streams of its stage and level.</summary>
    public long FirstScenario { get; init; }

    /// <summary>The paths that share one scrambling of Sobol points, or 0 for random paths.</summary>
    public long NetSize { get; init; }

    /// <summary>
    /// Whether the request may take the model where it was never meant to go. If the model fails there, the method is told so,
    /// and the run goes on.
    /// </summary>
    public bool IsTentative { get; init; }

    /// <summary>What the paths are drawn from, if they aren't plain.</summary>
    public PathMixture? Mixture { get; init; }

    /// <summary>
    /// The normals of each path, if the method chooses them: path p of scenario number s is point s × paths + p. Each path is
    /// then a block, whose loss is not finite where the model fails.
    /// </summary>
    public PointColumns? GivenNormals { get; init; }

    /// <summary>Whether the answer leaves out the scenarios' normals, to save memory. No job holds such a request.</summary>
    public bool DropsScenarios { get; init; }

    public int Count => Scenarios.Count;

    public Proposal? Proposal => (Scenarios as Drawn)?.Proposal;

    /// <summary>Whether the answer lists its scenarios. A pilot fits its next proposal to those that it drew from one.</summary>
    public bool KeepsScenarios => Stage == OwnStage
        || (Stage > 0 && Proposal is not null && !DropsScenarios) || Scenarios is Revisited { ListsNormals: true };

    public long InnerSamples => Count * Paths;

    /// <summary>The first half's share of the paths.</summary>
    public double FirstShare => Blocks == 1 ? 1 : (double)(Paths / 2) / Paths;

    /// <summary>Some scenarios of a plan's level. Levels above 0 have halves. So does a lone level, to check its bias.</summary>
    public static SampleRequest Of(Plan plan, int level, long first, int scenarios)
    {
        var paths = plan.Levels[level].Inner;
        var blocks = level > 0 || plan is { R: 1, K: > 1 } ? 2 : 1;
        var request = plan.Rows.IsEmpty
            ? new(new Drawn(scenarios, plan.Proposal), paths, blocks) { NetSize = plan.SobolNetSize }
            : OfRows(plan.Rows[level].Slice((int)first, scenarios), paths, plan.Inner == InnerSampling.Sobol);
        return request with { Level = level, FirstScenario = first, Mixture = plan.Mixture };
    }

    /// <summary>Some rows of a pool. With Sobol points, each block is a net that is scrambled anew.</summary>
    public static SampleRequest OfRows(ScenarioSet rows, long paths, bool sobol) =>
        new(rows, paths, (int)Math.Min(paths, RowBlocks)) { NetSize = sobol && paths > RowBlocks ? paths / RowBlocks : 0 };

    /// <summary>What keeps a model from answering a user's own request.</summary>
    /// <param name="dimension">How many normals make one of its scenarios.</param>
    /// <param name="drawsItsOwn">Whether another program draws the scenarios.</param>
    public IEnumerable<Fault> Faults(int dimension, bool drawsItsOwn) => Scenarios switch
    {
        Revisited when drawsItsOwn => [new("scenarios", $"{Count}", "can't be chosen, as the model draws its own")],
        Revisited given => Checks.OfPoints("draws", given.Scenarios.Select(one => one.Normals), dimension),
        _ when Proposal is { Dimension: var own } => Checks.Require(
            own == dimension, "proposal", own, $"on {dimension} number(s): one for each of the model's outer draws"),
        _ => [],
    };

    /// <summary>The inner paths, plus τ for each scenario.</summary>
    public double Cost(double tau) => Count * (tau + Paths);

    public IEnumerable<SampleRequest> Split(int size) =>
        from part in Enumerable.Range(0, (Count + size - 1) / size)
        let start = part * size
        select this with
        {
            FirstScenario = FirstScenario + start,
            Scenarios = Scenarios.Slice(start, Math.Min(size, Count - start)),
        };

    /// <summary>The scenarios that answer this request, from their normals. New ones get their identity here.</summary>
    public Scenario[] Identify(double[][] normals) =>
    [
        .. normals.Select((point, row) =>
            new Scenario((Scenarios as Revisited)?.Scenarios[row].Id ?? new(Stage, Level, FirstScenario + row), point)),
    ];
}
