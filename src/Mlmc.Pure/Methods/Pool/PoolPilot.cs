using Mlmc.Estimation;
using Mlmc.Methods.Proxy;
using Mlmc.Proposals;
using Mlmc.Steps;

namespace Mlmc.Methods.Pool;

/// <summary>
/// Gives each scenario the paths that it needs. It draws a weighted pool in the tail, grows that until its own error is small,
/// and trains the proxy on it. The last round is then frozen as a plan, so that jobs and shards can draw it.
/// </summary>
/// <param name="problem">What the user asked for.</param>
/// <param name="surveyPaths">Those of a new row.</param>
/// <param name="unshifted">How many scenarios the search has drawn from the model's own law.</param>
internal sealed class PoolPilot(EstimationProblem problem, long surveyPaths, long unshifted)
{
    /// <summary>In more factors the proxy is too poor, as in the benchmark's heston. More targets take too long.</summary>
    public const int MostFactors = 32, MostTargets = 4;

    /// <summary>The rows of a look and of the smallest pool, and the fewest that a small budget may cut them to.</summary>
    private const int FirstRows = 2048, LeastRows = 1000;

    /// <summary>
    /// The largest pool takes some seconds, which a worker's paths are worth. It has fewer rows in many factors.
    /// </summary>
    private const int LargestPool = 1 << 17, MostNormals = 1 << 21;

    /// <summary>
    /// In goals: the own error that a small pool and a large one aim for, and the most that the rounds make up for.
    /// </summary>
    private const double OwnError = 0.45, LargeOwnError = 0.58, MostOwnError = 0.7;

    /// <summary>A pool grows at most this many times at once, as its error is overstated until the misfit is known.</summary>
    private const double MostGrowth = 4;

    /// <summary>
    /// The most looks, each of which reaches about a hundred times further out, and the most rounds that sharpen.
    /// </summary>
    private const int MostSteps = 4;

    /// <summary>
    /// In a survey's paths. Rarer jumps show in so few rows that those pass for failures, and the noise is understated.
    /// </summary>
    private const double MostPathsForJumps = 50;

    /// <summary>A forecast for equal paths misses a spike in the density, and so can be this many times too low.</summary>
    private const double RivalDoubt = 4;

    /// <summary>The training rounds and the last.</summary>
    private const int Coarse = 2, Fine = 3, Last = TableProblem.UsualRounds;

    private const int UsualPaths = PoolSchedule.UsualPaths;

    private readonly PoolSource source = new(problem, surveyPaths);

    /// <summary>What a stratified plan is forecast to cost, if one may take over.</summary>
    public double RivalCost { get; init; } = double.PositiveInfinity;

    private double Tau => problem.Tau;

    private double MostRows =>
        Math.Min(problem.OffersSobol ? LargestPool / 2 : LargestPool, MostNormals / problem.OuterDimension);

    /// <summary>What rules a pool out before anything is drawn, if anything does.</summary>
    public static PoolObstacle? ObstacleIn(EstimationProblem problem) =>
        problem.OuterDimension > MostFactors ? PoolObstacle.TooManyFactors
        : problem.Targets.Distinct().Count() > MostTargets ? PoolObstacle.TooManyTargets
        : null;

    /// <summary>Another pool like a finished one, with no search.</summary>
    public static Procedure<PilotDecision> Again(EstimationProblem problem, PoolDecision earlier)
    {
        var (pool, tally) = (earlier.Training.Pool, earlier.Training.Tally);
        PoolPilot pilot = new(problem, (long)tally.Paths.Min(), pool.Proposal.UnshiftedScenarios);
        return pilot.Survey(pool.Proposal, pool.Count)
            .Then(drawn => Procedure.State.Then(state => pilot.IsBeyond(drawn, state, hope: MostGrowth * MostGrowth)
                ? PoolObstacle.TooManyRows
                : pilot.Train(pilot.With(drawn, tally.Gains), _ => pool.Proposal)));
    }

    /// <param name="found">Where the search has found the tails.</param>
    /// <param name="gains">What Sobol points have gained so far.</param>
    public Procedure<PilotDecision> Run(PoolAim found, SobolGains gains) =>
        from tame in RuleOutJumps()
        from aim in Look(found, MostSteps)
        from surveyed in Survey(aim.ToProposal(unshifted), FirstRows)
        from probed in Probe(With(surveyed, gains))
        from stillTame in RuleOutJumps()
        from decision in Train(probed, grown => grown.Aim(aim.Regions).ToProposal(unshifted))
        select decision;

    /// <summary>
    /// Those of a last round, for an error of 1. With the proxy's misfit, they are about three times the least.
    /// </summary>
    private static double PathsForUnitError(TrainedPool pool) =>
        3 * pool.Posterior.NoiseNearThreshold / pool.Run.Tally.Gains.At(UsualPaths);

    /// <summary>What the pool's own error leaves of an error, for the rounds.</summary>
    private static double LeftOf(TrainedPool pool, double error) =>
        error * Math.Sqrt(1 - Math.Pow(Math.Min(MostOwnError, pool.Posterior.TableError / error), 2));

    private Procedure<MethodState> RuleOutJumps() => Procedure.State.Then<MethodState>(state =>
        state.Findings.PathsForJumps > MostPathsForJumps * surveyPaths ? PoolObstacle.RareJumps : state);

    /// <summary>Each look aims the next. Its rows are left behind, as their weights are poor.</summary>
    private Procedure<PoolAim> Look(PoolAim aim, int left) => Survey(aim.ToProposal(unshifted), FirstRows).Then(look =>
        look.Run.Tally.IsFlat ? PoolObstacle.Atom
        : look.ReachesTarget ? look.Aim(aim.Regions)
        : left > 1 ? Look(look.Aim(aim.Regions), left - 1)
        : problem.FirstTarget.IsAtLevel ? look.Aim(aim.Regions)
        : PoolObstacle.NoScenarioReaches);

    /// <summary>A survey takes at most an eighth of what may still be spent.</summary>
    private Procedure<TrainedPool> Survey(Proposal proposal, double rows) => Procedure.State.Then(state =>
        Math.Min(rows, AffordableRows(state) / 8) is >= LeastRows and var count
            ? source.Survey(null, proposal, count)
            : PoolObstacle.BudgetTooSmall);

    private double AffordableRows(MethodState state) => problem.Allowance(state, source.SurveyPaths) / (Tau + source.SurveyPaths);

    /// <summary>
    /// The search's look had too few paths to tell which scenarios are at the threshold, so they are probed now.
    /// </summary>
    private Procedure<TrainedPool> Probe(TrainedPool pool) => Procedure.State.Then(state =>
    {
        var wanted = NoiseProbe.Share * PathsForUnitError(pool) / Math.Pow(ErrorOf(pool, state), 2);
        if (NoiseProbe.SizeFor(wanted, hasNoise: true, problem.Allowance(state, UsualPaths), Tau) is not { } size) return pool;
        var (near, scale) = (pool.NearThreshold(4 * TailShape.LeastNear), pool.Posterior.Scale);
        return from paths in NoiseProbe.AtThreshold(near, size, problem.UsesSobol, scale)
               from findings in NoiseProbe.Beyond(pool.Posterior.Target.IsStopLoss ? pool.BeyondThreshold() : [], size, scale)
               select problem.UsesSobol ? With(pool, SobolGains.Of(paths)) : pool;
    });

    /// <summary>Sobol points that gain too little aren't used.</summary>
    private TrainedPool With(TrainedPool pool, SobolGains gains) =>
        pool with { Run = pool.Run.With(gains.Favour(problem, UsualPaths, hasNoise: false) ? gains : SobolGains.None) };

    private Procedure<PilotDecision> Train(TrainedPool surveyed, Func<TrainedPool, Proposal> aim) => Play(surveyed, Coarse)
        .Then(pool => Grow(pool, aim, growths: 0))
        .Then(pool => Sharpen(pool, MostSteps))
        .Then(RuleOutAtom)
        .Then(Freeze);

    /// <summary>
    /// Adds rows while the pool's own error is too large. If it was far too large, the misfit is learnt anew too.
    /// </summary>
    private Procedure<TrainedPool> Grow(TrainedPool pool, Func<TrainedPool, Proposal> aim, int growths) =>
        Procedure.State.Then(state =>
    {
        var (count, own) = (pool.Pool.Count, pool.Posterior.TableError / ErrorOf(pool, state));

        // A better aim and a known misfit may yet shrink a small pool's error, as in the benchmark's guarantee-linear.
        var hope = count >= MostRows / 2 ? 1 : Math.Pow(MostGrowth, growths > 0 ? 2 : 4);
        if (IsBeyond(pool, state, hope)) return PoolObstacle.TooManyRows;

        // Rows take time, so a large pool leaves less of the error to the rounds.
        var aimed = count * Math.Pow(own / OwnError, 2);
        aimed = Math.Max(Math.Min(aimed, MostRows / 8), aimed * Math.Pow(OwnError / LargeOwnError, 2));
        var wanted = Math.Min(Math.Min(aimed, MostGrowth * count), MostRows);
        var added = Math.Min(wanted - count, AffordableRows(state) / 4);
        return added < 0.4 * count ? pool : source.Survey(pool, aim(pool), added)
            .Select(larger => larger with { Run = larger.Run.Refitted() })
            .Then(larger => growths > 0 || own > 2 * MostOwnError ? Play(larger, Coarse) : larger)
            .Then(larger => Grow(larger, aim, growths + 1));
    });

    /// <summary>Whether the goal needs more rows than a pool holds, even if their variance falls by some factor.</summary>
    private bool IsBeyond(TrainedPool pool, MethodState state, double hope) =>
        pool.Pool.Count * Math.Pow(pool.Posterior.TableError / ErrorOf(pool, state) / MostOwnError, 2) > hope * MostRows;

    /// <summary>Trains at finer bandwidths, until the proxy is ready for the one that the last round needs.</summary>
    private Procedure<TrainedPool> Sharpen(TrainedPool pool, int left) => Procedure.State.Then(state =>
        left == 0 || pool.IsReadyFor(LastBandwidth(pool, state)) ? pool : Play(pool, Fine).Then(next => Sharpen(next, left - 1)));

    private double LastBandwidth(TrainedPool pool, MethodState state) =>
        new PoolSchedule(pool.Posterior, Last, Last).LastBandwidth(LeftOf(pool, ErrorOf(pool, state)));

    /// <summary>Smoothing can't be undone at an atom. The stratified plan's interval holds all of its mass.</summary>
    private Procedure<TrainedPool> RuleOutAtom(TrainedPool pool) => Procedure.State.Then(state =>
    {
        var posterior = pool.Posterior;
        var threshold = posterior.Target.Sign * posterior.Threshold;
        if (AtomProbe.TargetAmong(problem.Targets) is null
            || AtomProbe.Cost(Tau) > problem.Allowance(state, AtomProbe.Paths) / 10)
            return pool;
        var bandwidth = LastBandwidth(pool, state);
        return AtomProbe.Find(problem, pool.Believed(), row => pool.Pool.Scenarios[row], threshold)
            .Then<TrainedPool>(atom => atom?.Reaches(threshold, bandwidth) == true ? PoolObstacle.Atom : pool);
    });

    private Procedure<TrainedPool> Play(TrainedPool pool, int round) =>
        Ordered(pool, round).Then(order => source.Run(pool, order));

    /// <summary>
    /// A poor proxy makes a round dear, as it can on the benchmark's lognormal2, whose losses span many magnitudes.
    /// </summary>
    private Procedure<Order> Ordered(TrainedPool pool, int round) => Procedure.State.Then<Order>(state =>
        OrderFor(pool, round, state) is var order && order.Cost(Tau) > RivalDoubt * RivalCost ? PoolObstacle.Dearer : order);

    private Procedure<PilotDecision> Freeze(TrainedPool pool) =>
        from order in Ordered(pool, Last)
        from state in Procedure.State
        select (PilotDecision)DecisionFor(pool, problem.NamesFactors ? pool.Pool.WithFactorRows(order) : order, state);

    private PoolDecision DecisionFor(TrainedPool pool, Order order, MethodState state)
    {
        var (known, wanted) = (pool.Run.Statistics!, problem.WantedError(pool.Rough));
        var plan = TableReading.PlanOf(order, Tau) with
        {
            Inner = source.UsesSobol(pool) ? InnerSampling.Sobol : InnerSampling.Random,
            Proposal = pool.Pool.Proposal,
        };
        var isLimited = !problem.SpendsBudget && plan.ExactCost > TableReading.NearlyAll * problem.Allowance(state, UsualPaths);
        var costOfGoal =
            state.Cost + Math.Max(plan.ExactCost, PathsForUnitError(pool) * Math.Pow(pool.Posterior.Unit / wanted, 2));
        PoolTraining training =
            new(pool.Pool, pool.Run.Tally, known.Proxy, [.. known.Posteriors.Select(one => one.Scale)], order);
        return new(problem.Decide(plan, wanted, isLimited ? costOfGoal : null), training);
    }

    /// <summary>In the unit of the loss: the wanted error, or what a limit on the cost allows.</summary>
    private double ErrorOf(TrainedPool pool, MethodState state)
    {
        var allowed = Math.Sqrt(PathsForUnitError(pool) / Math.Max(1, problem.Allowance(state, UsualPaths)));
        return Math.Max(allowed, problem.SpendsBudget ? 0 : problem.WantedError(pool.Rough) / pool.Posterior.Unit);
    }

    /// <summary>Targets that share a threshold share their training too.</summary>
    private Order OrderFor(TrainedPool pool, int round, MethodState state)
    {
        var (posteriors, unit, wanted) = (pool.Run.Statistics!.Posteriors, pool.Posterior.Unit, problem.WantedError(pool.Rough));
        var reserved = problem.NamesFactors ? ScenarioPool.FactorRows * (Tau + 2) : 0;
        var left = Math.Min(Checks.CostLimit, problem.Allowance(state, double.PositiveInfinity));
        var goal = problem.SpendsBudget ? Goal.Budget(left) : Goal.Rmse(LeftOf(pool, wanted / unit) * unit);
        var rounds = pool.Run.Problem with
        {
            Objective = Objective.Of(source.Targets, goal),
            PathsForJumps = state.Findings.PathsForJumps,
        };
        var planned = round == Last ? posteriors : [.. posteriors.DistinctBy(one => one.Target.Target.At)];
        return RoundPlanner.Plan(rounds, planned, round, Math.Max(left - reserved, Tau + 2), earlierCost: 0);
    }
}
