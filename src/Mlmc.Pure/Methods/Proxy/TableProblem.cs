using System.Numerics;
using Mlmc.Numerics;
using Mlmc.Planning;

namespace Mlmc.Methods.Proxy;

/// <summary>All that the proxy method knows before it orders anything. It never sees the model.</summary>
/// <param name="Table">The scenarios.</param>
/// <param name="Objective">
/// The targets and their goals. With no goal and no budget, the first target's goal is half the table's own error.
/// </param>
/// <param name="Rounds">How often the engine is called.</param>
/// <param name="Tau">τ: the cost of loading a scenario, in inner paths.</param>
/// <param name="Seed">The seed that fixes which rows are drawn.</param>
internal sealed record TableProblem(ScenarioTable Table, Objective Objective, int Rounds, double Tau, long Seed)
{
    public const int UsualRounds = 4;

    /// <summary>A survey, a training round and the last round are the fewest.</summary>
    private const int LeastRounds = 3, MostRounds = 20;

    /// <summary>
    /// Whether posteriors are formed as in the first release with tables, so that its jobs get the same orders.
    /// </summary>
    public bool HasFirstRule { get; init; }

    /// <summary>See <see cref="Findings.PathsForJumps"/>. Only a model's paths are probed for them.</summary>
    public double PathsForJumps { get; init; }

    /// <summary>The size of the engine's one set of paths, if it has only one.</summary>
    public int? SharedPaths { get; init; }

    /// <summary>The most paths that a row can get in one round.</summary>
    public long MostPaths => 1L << (SharedPaths is { } size ? BitOperations.Log2((uint)size) : 40);

    /// <summary>The targets whose goals the rounds before a refinement have met.</summary>
    public ImmutableArray<Target> Met { get; init; } = [];

    /// <summary>The targets that get a sample in every round. The leading ones come first.</summary>
    public ImmutableArray<Target> Targets => [.. Objective.Leading.Union(Objective.Terms)];

    /// <summary>The most that all the rounds may cost.</summary>
    public double Budget => Objective.Budget ?? (Objective.Leading.Any(lead => Objective.ErrorOf(lead)?.Error is null)
        ? EstimationProblem.DefaultPathLimit * (1 + Tau)
        : Checks.CostLimit);

    public KeyedNumbers Numbers => new(default(StableHash).With((ulong)Seed));

    /// <summary>Whether the rounds are planned to a target's goal.</summary>
    public bool Leads(Target target) => Objective.Leading.Contains(target) && !Met.Contains(target);

    /// <summary>
    /// The least error worth planning for, in the unit of the loss. Below half of the error of a shared set of paths, the whole
    /// error would shrink by a tenth at most.
    /// </summary>
    public double LeastErrorOf(Posterior posterior) =>
        SharedPaths is { } size ? Math.Sqrt(posterior.NoiseNearThreshold / size) / 2 : 0;

    public static IEnumerable<Fault> FaultsOfRounds(int rounds, int least = LeastRounds) =>
        Checks.Require(rounds >= least && rounds <= MostRounds, "rounds", rounds, $"a whole number from {least} to {MostRounds}");
}
