using Mlmc.Methods.Proxy;
using Mlmc.Planning;
using Mlmc.Steps;

namespace Mlmc.Methods.Pool;

/// <summary>What a pilot on a pool ends with. Its plan is the last round, with a level for each number of paths.</summary>
internal sealed record PoolDecision : PilotDecision
{
    /// <param name="decision">The decision whose plan gets the pool's scenarios.</param>
    /// <param name="training">What the earlier rounds left.</param>
    /// <param name="seed">The seed of the pool's scenarios, once it is known.</param>
    public PoolDecision(PilotDecision decision, PoolTraining training, long? seed = null)
        : base(decision)
    {
        var rows = decision.Plan.Levels.Select(level => training.Pool.RowsWith(level.Inner, training.Last) with { Seed = seed });
        (Training, Plan) = (training, decision.Plan with { Rows = [.. rows] });
    }

    public PoolTraining Training { get; }

    public long? Seed => Plan.Rows[0].Seed;
}

/// <summary>All that is needed to read a pool's last round.</summary>
/// <param name="Pool">The scenarios.</param>
/// <param name="Tally">Their paths before that round.</param>
/// <param name="Proxy">The proxy that was fitted to those paths.</param>
/// <param name="Scales">The scale of each target's tail.</param>
/// <param name="Last">The last round's order.</param>
internal sealed record PoolTraining(ScenarioPool Pool, RowTally Tally, double[] Proxy, double[] Scales, Order Last);

/// <summary>A result's plan on a pool keeps all that its pilot learnt, which holds for its own model and targets alone.</summary>
internal sealed record PoolBasis(PoolDecision Decision, ImmutableArray<Target> Targets)
    : PlanBasis(Decision.Findings, Targets[0], Decision.Goal, Decision.CostOfGoal);
