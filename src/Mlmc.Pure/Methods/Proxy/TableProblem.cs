using Mlmc.Numerics;
using Mlmc.Steps;

namespace Mlmc.Methods.Proxy;

/// <summary>All that the proxy method knows before it orders anything. It never sees the model.</summary>
/// <param name="Table">The scenarios.</param>
/// <param name="Targets">The first has the goal.</param>
/// <param name="Goal">With none, it is half the table's own error.</param>
/// <param name="Rounds">How often the engine is called.</param>
/// <param name="Tau">τ: the cost of loading a scenario, in inner paths.</param>
/// <param name="Seed">It fixes which rows are drawn.</param>
internal sealed record TableProblem(
    ScenarioTable Table, ImmutableArray<Target> Targets, Goal? Goal, int Rounds, double Tau, long Seed)
{
    public const int UsualRounds = 4;

    /// <summary>A survey, a rehearsal and the last round are the fewest.</summary>
    private const int LeastRounds = 3, MostRounds = 20;

    /// <summary>Whether beliefs are formed as in the first release with tables, so that its jobs get the same orders.</summary>
    public bool HasFirstRule { get; init; }

    /// <summary>The most that all the rounds may cost.</summary>
    public double Budget =>
        Goal?.Cost ?? (Goal?.Error is null ? EstimationProblem.DefaultPathLimit * (1 + Tau) : Checks.CostLimit);

    public KeyedNumbers Numbers => new(default(StableHash).With((ulong)Seed));

    public IEnumerable<Fault> Faults() =>
    [
        .. Checks.Require(Rounds is >= LeastRounds and <= MostRounds, "rounds", Rounds, "a whole number from 3 to 20"),
        .. Checks.Require(
            !(Budget < Survey.LeastBudget(this)), "budget", Budget,
            FormattableString.Invariant($"at least {Math.Ceiling(Survey.LeastBudget(this))} for this table")),
        .. Targets.Where(target => target.Function is not null).Take(1).Select(TableTarget.Unsupported),
    ];
}
