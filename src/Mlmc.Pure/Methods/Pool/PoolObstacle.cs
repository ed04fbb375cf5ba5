namespace Mlmc.Methods.Pool;

/// <summary>Why a pool declines.</summary>
/// <param name="Clause">The reason in words, to follow "as" in a sentence.</param>
internal sealed record PoolObstacle(string Clause) : DeclineReason
{
    public static PoolObstacle ReadsRange { get; } = new("a target reads most of the law");

    public static PoolObstacle TooManyFactors { get; } = new($"a pool has at most {PoolPilot.MostFactors} factors");

    public static PoolObstacle TooManyTargets { get; } = new($"a pool serves at most {PoolPilot.MostTargets} targets");

    public static PoolObstacle BudgetTooSmall { get; } = new("the budget is too small for a pool");

    public static PoolObstacle TooManyRows { get; } = new("the goal needs more scenarios than a pool can hold");

    public static PoolObstacle NoScenarioReaches { get; } = new("no scenario reaches the threshold");

    public static PoolObstacle RareJumps { get; } = new("the paths have rare jumps");

    public static PoolObstacle Dearer { get; } = new("one of its rounds would cost far more than equal paths");

    public static PoolObstacle Rough { get; } = new("the law is too rough at the threshold for smoothing to be undone");

    public static PoolObstacle Atom { get; } = new("the loss is flat or has an atom at the threshold");

    public override ImmutableArray<Fault> Faults => [new("method", "proxy", $"can't work here, as {Clause}: use auto")];
}
