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
/// <param name="surveyPaths">The paths of a new row.</param>
/// <param name="unshifted">How many scenarios the search has drawn from the model's own law.</param>
internal sealed class PoolPilot(EstimationProblem problem, long surveyPaths, long unshifted)
{
    /// <summary>In more factors the proxy is too poor, as in the benchmark's heston. More targets take too long.</summary>
    public const int MostFactors = 32, MostTargets = 4;

    /// <summary>
    /// The rows of a probe sample and of the smallest pool, and the fewest that a small budget may cut them to.
    /// </summary>
    private const int FirstRows = 2048, LeastRows = 1000;

    /// <summary>
    /// The most rows, whose regressions take some seconds, and the most normals in all. A model in our own process gets half of
    /// those rows, as its paths take little time.
    /// </summary>
    private const int LargestPool = 1 << 17, MostNormals = 1 << 21;

    /// <summary>In goals: the own error that a small pool aims for, and that of a large one.</summary>
    private const double OwnError = 0.45, LargeOwnError = 0.58;

    /// <summary>A pool grows at most this many times at once, as its error is overstated until the misfit is known.</summary>
    private const double MostGrowth = 4;

    /// <summary>
    /// The most probe samples, each of which reaches about a hundred times further out, and the most rounds that sharpen.
    /// </summary>
    private const int MostSteps = 4;

    /// <summary>
    /// The most paths that jumps may need, as a multiple of a survey's paths. Rarer jumps show in so few rows that those pass for
    /// failures, and the noise is understated.
    /// </summary>
    private const double MostPathsForJumps = 50;

    private readonly PoolSource source = new(problem, surveyPaths);

    /// <summary>What a stratified plan is forecast to cost, if one may take over.</summary>
    public double RivalCost { get; init; } = double.PositiveInfinity;

    private PoolPlanner Planner => new(source, RivalCost);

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
            .Then(drawn => Procedure.State.Then(state => pilot.IsOutOfReach(drawn, state, hope: MostGrowth * MostGrowth)
                ? PoolObstacle.TooManyRows
                : pilot.Train(pilot.With(drawn, tally.Gains), _ => pool.Proposal)));
    }

    /// <param name="found">Where the search has found the tails.</param>
    /// <param name="gains">What Sobol points have gained so far.</param>
    public Procedure<PilotDecision> Run(PoolAim found, SobolGains gains) =>
        from tame in RuleOutJumps()
        from aim in Reaim(found, MostSteps)
        from surveyed in Survey(aim.ToProposal(unshifted), FirstRows)
        from probed in Probe(With(surveyed, gains))
        from stillTame in RuleOutJumps()
        from decision in Train(probed, grown => grown.Aim(aim.Regions).ToProposal(unshifted))
        select decision;

    private Procedure<MethodState> RuleOutJumps() => Procedure.State.Then<MethodState>(state =>
        state.Findings.PathsForJumps > MostPathsForJumps * surveyPaths ? PoolObstacle.RareJumps : state);

    /// <summary>
    /// Draws probe samples, each of which aims the next, until one reaches the target. Their rows don't join the pool, as their
    /// weights are poor.
    /// </summary>
    private Procedure<PoolAim> Reaim(PoolAim aim, int left) => Survey(aim.ToProposal(unshifted), FirstRows).Then(probe =>
        probe.Run.Tally.IsFlat ? PoolObstacle.Atom
        : probe.ReachesTarget ? probe.Aim(aim.Regions)
        : left > 1 ? Reaim(probe.Aim(aim.Regions), left - 1)
        : problem.FirstTarget.IsAtLevel ? probe.Aim(aim.Regions)
        : PoolObstacle.NoScenarioReaches);

    /// <summary>A survey takes at most an eighth of what may still be spent.</summary>
    private Procedure<TrainedPool> Survey(Proposal proposal, double rows) => Procedure.State.Then(state =>
        Math.Min(rows, AffordableRows(state) / 8) is >= LeastRows and var count
            ? source.Survey(null, proposal, count)
            : PoolObstacle.BudgetTooSmall);

    private double AffordableRows(MethodState state) => problem.Allowance(state, source.SurveyPaths) / (Tau + source.SurveyPaths);

    /// <summary>
    /// The search's probe sample had too few paths to tell which scenarios are at the threshold, so they are probed now.
    /// </summary>
    private Procedure<TrainedPool> Probe(TrainedPool pool) => Procedure.State.Then(state =>
    {
        // A survey alone can overstate the pool's error a hundredfold,
        // so this rules out only the goals that are far out of reach.
        if (IsOutOfReach(pool, state, hope: 1e4)) return PoolObstacle.TooManyRows;
        var wanted = NoiseProbe.Share * PoolPlanner.PathsForUnitError(pool) / Math.Pow(Planner.ErrorOf(pool, state), 2);
        if (NoiseProbe.SizeFor(wanted, hasNoise: true, Planner.Allowance(state), Tau) is not { } size) return pool;
        var (near, scale) = (pool.NearThreshold(4 * TailShape.LeastNear), pool.Posterior.Scale);
        return from paths in NoiseProbe.AtThreshold(near, size, problem.UsesSobol, scale)
               from findings in NoiseProbe.Beyond(pool.Posterior.Target.IsStopLoss ? pool.BeyondThreshold() : [], size, scale)
               select problem.UsesSobol ? With(pool, SobolGains.Of(paths)) : pool;
    });

    /// <summary>The pool with the gains of Sobol points, unless they gain too little to be used.</summary>
    private TrainedPool With(TrainedPool pool, SobolGains gains) => pool with
    {
        Run = pool.Run.With(gains.Favour(problem, PoolSchedule.UsualPaths, hasNoise: false) ? gains : SobolGains.None),
    };

    private Procedure<PilotDecision> Train(TrainedPool surveyed, Func<TrainedPool, Proposal> aim) =>
        RunRound(surveyed, PoolPlanner.Coarse)
        .Then(pool => Grow(pool, aim, growths: 0))
        .Then(pool => Sharpen(pool, MostSteps))
        .Then(RuleOutAtom)
        .Then(Planner.Freeze);

    /// <summary>
    /// Adds rows while the pool's own error is too large. If it was far too large, the misfit is learnt anew too.
    /// </summary>
    private Procedure<TrainedPool> Grow(TrainedPool pool, Func<TrainedPool, Proposal> aim, int growths) =>
        Procedure.State.Then(state => Grow(pool, aim, growths, state));

    private Procedure<TrainedPool> Grow(TrainedPool pool, Func<TrainedPool, Proposal> aim, int growths, MethodState state)
    {
        var (count, own) = (pool.Pool.Count, OwnErrorOf(pool, state));

        // A better aim and a known misfit may yet shrink a small pool's error, as in the benchmark's guarantee-linear.
        var hope = count >= MostRows / 2 ? 1 : Math.Pow(MostGrowth, growths > 0 ? 2 : 4);
        if (IsOutOfReach(pool, state, hope)) return PoolObstacle.TooManyRows;

        // Rows take time, so a large pool leaves less of the error to the rounds.
        var aimed = count * Math.Pow(own / OwnError, 2);
        aimed = Math.Max(Math.Min(aimed, MostRows / 8), aimed * Math.Pow(OwnError / LargeOwnError, 2));
        var wanted = Math.Min(Math.Min(aimed, MostGrowth * count), MostRows);
        var added = Math.Min(wanted - count, AffordableRows(state) / 4);
        return added < 0.4 * count ? pool : source.Survey(pool, aim(pool), added)
            .Select(larger => larger with { Run = larger.Run.Refitted() })
            .Then(larger => growths > 0 || own > 2 * PoolPlanner.MostOwnError ? RunRound(larger, PoolPlanner.Coarse) : larger)
            .Then(larger => Grow(larger, aim, growths + 1));
    }

    /// <summary>The pool's own error, as a multiple of the goal.</summary>
    private double OwnErrorOf(TrainedPool pool, MethodState state) => pool.Posterior.TableError / Planner.ErrorOf(pool, state);

    /// <summary>Whether the goal needs more rows than a pool holds, even if their variance falls by some factor.</summary>
    private bool IsOutOfReach(TrainedPool pool, MethodState state, double hope) =>
        pool.Pool.Count * Math.Pow(OwnErrorOf(pool, state) / PoolPlanner.MostOwnError, 2) > hope * MostRows;

    /// <summary>Trains at finer bandwidths, until the proxy is ready for the one that the last round needs.</summary>
    private Procedure<TrainedPool> Sharpen(TrainedPool pool, int left) => Procedure.State.Then(state =>
        (left == 0 || pool.IsReadyFor(Planner.LastBandwidth(pool, state))) && !Planner.IsTooRough(pool, state) ? pool
        : left == 0 ? PoolObstacle.Rough
        : RunRound(pool, PoolPlanner.Fine).Then(next => Sharpen(next, left - 1)));

    /// <summary>Smoothing can't be undone at an atom. The stratified plan's interval holds all of its mass.</summary>
    private Procedure<TrainedPool> RuleOutAtom(TrainedPool pool) => Procedure.State.Then(state =>
    {
        var posterior = pool.Posterior;
        var threshold = posterior.Target.Sign * posterior.Threshold;
        if (AtomProbe.Cost(Tau) > problem.Allowance(state, AtomProbe.Paths) / 10) return pool;
        var bandwidth = Planner.LastBandwidth(pool, state);
        return AtomProbe.Find(problem, pool.AsHalves(), row => pool.Pool.Scenarios[row], threshold)
            .Then<TrainedPool>(atom => atom?.Reaches(threshold, bandwidth) == true ? PoolObstacle.Atom : pool);
    });

    private Procedure<TrainedPool> RunRound(TrainedPool pool, int round) =>
        Planner.Round(pool, round).Then(order => source.Run(pool, order));
}
