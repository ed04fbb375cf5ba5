using Mlmc.Methods.Proxy;
using Mlmc.Steps;

namespace Mlmc.Methods.Pool;

/// <summary>Plans the rounds on a pool, within the goal and the limit on the cost, and turns the last one into a plan.</summary>
/// <param name="source">Where the pool's rows come from.</param>
/// <param name="rivalCost">
/// What a stratified plan is forecast to cost. It is infinite if that plan is biased, or not wanted.
/// </param>
internal sealed class PoolPlanner(PoolSource source, double rivalCost)
{
    /// <summary>The numbers of the two kinds of training round, and of the last round.</summary>
    public const int Coarse = 2, Fine = 3, Last = TableProblem.UsualRounds;

    /// <summary>In goals: the largest own error of a pool that the rounds can make up for.</summary>
    public const double MostOwnError = 0.7;

    /// <summary>A forecast for equal paths misses a spike in the density, and so can be this many times too low.</summary>
    private const double RivalDoubt = 4;

    /// <summary>
    /// In goals: the largest bias allowance of a training round. It is about 1.5 for a smooth law, and over 5 beside a gap.
    /// </summary>
    private const double MostTrainingBias = 4;

    /// <summary>
    /// A cheap last round may aim at as little as this share of its error. The benchmark's book20 needs that margin.
    /// </summary>
    private const double Margin = 0.7;

    private readonly EstimationProblem problem = source.Problem;

    private double Tau => problem.Tau;

    /// <summary>What a last round costs for an error of 1. The proxy's misfit makes that about three times the least.</summary>
    public static double PathsForUnitError(TrainedPool pool) =>
        3 * pool.Posterior.NoiseNearThreshold / pool.Run.Tally.Gains.At(PoolSchedule.UsualPaths);

    public double Allowance(MethodState state) => problem.Allowance(state, PoolSchedule.UsualPaths);

    /// <summary>In the unit of the loss: the wanted error, or what a limit on the cost allows.</summary>
    public double ErrorOf(TrainedPool pool, MethodState state)
    {
        var allowed = Math.Sqrt(PathsForUnitError(pool) / Math.Max(1, Allowance(state)));
        return Math.Max(allowed, problem.SpendsBudget ? 0 : problem.WantedError(pool.Rough) / pool.Posterior.Unit);
    }

    public double LastBandwidth(TrainedPool pool, MethodState state) =>
        new PoolSchedule(pool.Posterior, Last, Last).LastBandwidth(LeftOf(pool, ErrorOf(pool, state)));

    /// <summary>Whether the latest round leaves so much doubt about the step that equal paths would do better.</summary>
    public bool IsTooRough(TrainedPool pool, MethodState state) =>
        double.IsFinite(rivalCost) && pool.LatestBias > MostTrainingBias * ErrorOf(pool, state) * pool.Posterior.Unit;

    /// <summary>A round's order, unless it is too dear. A poor proxy can make it so, as on the benchmark's lognormal2.</summary>
    public Procedure<Order> Round(TrainedPool pool, int round) => Procedure.State.Then<Order>(state =>
        OrderFor(pool, round, state) is var order && order.Cost(Tau) > RivalDoubt * rivalCost ? PoolObstacle.Dearer : order);

    /// <summary>
    /// Freezes the last round as a plan. It takes a margin for the misfit, as far as it then costs no more than the pilot has.
    /// </summary>
    public Procedure<PilotDecision> Freeze(TrainedPool pool) =>
        from bare in Round(pool, Last)
        from state in Procedure.State
        let margin = Math.Max(Margin, Math.Sqrt(bare.Cost(Tau) / state.Cost))
        let order = margin < 1 && 4 * bare.Cost(Tau) < Allowance(state) ? OrderFor(pool, Last, state, margin) : bare
        select (PilotDecision)DecisionFor(pool, problem.NamesFactors ? pool.Pool.WithFactorRows(order) : order, state);

    /// <summary>What the pool's own error leaves of an error, for the rounds.</summary>
    private static double LeftOf(TrainedPool pool, double error) =>
        error * Math.Sqrt(1 - Math.Pow(Math.Min(MostOwnError, pool.Posterior.TableError / error), 2));

    private PoolDecision DecisionFor(TrainedPool pool, Order order, MethodState state)
    {
        var (known, wanted) = (pool.Run.Statistics!, problem.WantedError(pool.Rough));
        var plan = TableReading.PlanOf(order, Tau) with
        {
            Inner = source.UsesSobol(pool) ? InnerSampling.Sobol : InnerSampling.Random,
            Proposal = pool.Pool.Proposal,
        };
        var isLimited = !problem.SpendsBudget && plan.ExactCost > TableReading.NearlyAll * Allowance(state);
        var costOfGoal =
            state.Cost + Math.Max(plan.ExactCost, PathsForUnitError(pool) * Math.Pow(pool.Posterior.Unit / wanted, 2));
        PoolTraining training =
            new(pool.Pool, pool.Run.Tally, known.Proxy, [.. known.Posteriors.Select(one => one.Scale)], order);
        return new(problem.Decide(plan, wanted, isLimited ? costOfGoal : null), training);
    }

    /// <summary>
    /// Targets that share a threshold share their fine training. The coarse rounds show how the proxy fits far beyond it, which
    /// is poorly in the benchmark's default trigger.
    /// </summary>
    private Order OrderFor(TrainedPool pool, int round, MethodState state, double margin = 1)
    {
        var (posteriors, unit, wanted) = (pool.Run.Statistics!.Posteriors, pool.Posterior.Unit, problem.WantedError(pool.Rough));
        var reserved = problem.NamesFactors ? ScenarioPool.FactorRows * (Tau + 2) : 0;
        var left = Math.Min(Checks.CostLimit, problem.Allowance(state, double.PositiveInfinity));
        var goal = problem.SpendsBudget ? Goal.Budget(left) : Goal.Rmse(margin * LeftOf(pool, wanted / unit) * unit);
        var rounds = pool.Run.Problem with
        {
            Objective = Objective.Of(source.Targets, goal),
            PathsForJumps = state.Findings.PathsForJumps,
        };
        var planned = round != Fine ? posteriors : [.. posteriors.DistinctBy(one => one.Target.Target.At)];
        return RoundPlanner.Plan(rounds, planned, round, Math.Max(left - reserved, Tau + 2), earlierCost: 0);
    }
}
