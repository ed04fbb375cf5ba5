using Mlmc.Estimation;
using Mlmc.Methods.Payoffs;
using Mlmc.Numerics;
using Mlmc.Planning;
using Mlmc.Steps;

namespace Mlmc.Methods.Proxy;

/// <summary>
/// The proxy method between two rounds. A regression says which rows matter, and a random sample of those, with fresh paths,
/// measures the answer. It takes any order with its results, so a stored run can go on under a version that plans otherwise.
/// </summary>
internal sealed record TableRun : Stage
{
    private TableRun(TableProblem problem) =>
        (Problem, Tally, Factors) = (problem, RowTally.Empty(problem.Table.Rows), new(() => Variable.Of(problem.Table)));

    public TableProblem Problem { get; private init; }

    public ImmutableArray<TableRound> Rounds { get; private init; } = [];

    /// <summary>How many rounds came before each refinement.</summary>
    public ImmutableArray<int> RefinedAfter { get; private init; } = [];

    /// <summary>How many rounds came before the last objective.</summary>
    public int RoundsBefore => RefinedAfter.LastOrDefault();

    /// <summary>What those rounds measured.</summary>
    public ImmutableDictionary<Target, TargetReading> ReadBefore { get; private init; } = [];

    public RowTally Tally { get; private init; }

    /// <summary>What is known now. There is none before the survey.</summary>
    public RowStatistics? Statistics { get; private init; }

    /// <summary>What the last round was planned with. There is none before the second round.</summary>
    public RowStatistics? Earlier { get; private init; }

    public override ImmutableArray<Target> Targets => Problem.Targets;

    public override long InnerSamples => Rounds.Sum(round => round.Order.InnerSamples) + (Search?.InnerSamples ?? 0);

    public override double Cost => Rounds.Sum(round => round.Order.Cost(Problem.Tau)) + (Search?.Cost ?? 0);

    public PayoffOutcome? Search => Rounds.FirstOrDefault()?.Order.Search;

    /// <summary>What the budget has beyond the least that the rounds need.</summary>
    public double SpareBudget => Problem.Budget - Survey.LeastBudget(Problem);

    public bool IsDone => Rounds.Length >= Problem.Rounds;

    public KeyedNumbers Numbers => Problem.Numbers.For(Rounds.Length);

    private Lazy<ImmutableArray<Variable>> Factors { get; }

    /// <summary>
    /// What the next round is planned with. After a refinement it may be about more targets than the last one measured.
    /// </summary>
    private RowStatistics? Prior { get; init; }

    public static TableRun Start(TableProblem problem) => new(problem);

    /// <summary>A run on a pool, from all the paths so far.</summary>
    /// <param name="problem">The problem, whose table is the pool.</param>
    /// <param name="tally">Those paths.</param>
    /// <param name="known">The proxy and each target's scale, if they have been fitted.</param>
    public static TableRun From(TableProblem problem, RowTally tally, (double[] Proxy, double[] Scales)? known)
    {
        TableRun run = new(problem) { Tally = tally };
        IEnumerable<TableTarget> Signed(double[] proxy) => run.Targets.Select(target => run.TargetOn(proxy, target));
        var statistics = known is var (proxy, scales)
            ? RowStatistics.Of(proxy, Signed(proxy).Zip(scales), tally, run.Numbers)
            : RowStatistics.FromSurvey(run.Factors.Value, Signed, tally, run.Numbers, hasFirstRule: false, isSteered: true);
        return run with { Statistics = statistics, Prior = statistics };
    }

    /// <summary>Fits the proxy again to the same paths, on the rows that matter most.</summary>
    public TableRun Refitted()
    {
        var known = Prior!.Refitted(Factors.Value, Tally, Numbers);
        return this with { Statistics = known, Prior = known };
    }

    /// <summary>The same paths, with what Sobol points gain in the rounds to come.</summary>
    public TableRun With(SobolGains gains)
    {
        var tally = Tally with { Gains = gains };
        var posteriors = Statistics!.Posteriors.Select(one => one with { Laws = one.Laws with { Tally = tally } });
        var known = Statistics with { Posteriors = [.. posteriors] };
        return this with { Tally = tally, Statistics = known, Prior = known };
    }

    /// <summary>What keeps the rounds that are left from being run.</summary>
    public IEnumerable<Fault> Faults()
    {
        // The last round alone measures the answer, so a cheaper one than before would gain nothing.
        var least = Rounds.IsEmpty
            ? Survey.LeastBudget(Problem)
            : Cost + ((Problem.Rounds - Rounds.Length) * Rounds[^1].Order.Cost(Problem.Tau));
        var enough = FormattableString.Invariant($"at least {Math.Ceiling(least)} for this table");
        return
        [
            .. Rounds.IsEmpty ? TableProblem.FaultsOfRounds(Problem.Rounds) : [],
            .. Checks.Require(IsDone || !(Problem.Budget < least), "budget", Problem.Budget, enough),
            .. Targets.Where(target => target.Function is not null).Take(1).Select(TableTarget.Unsupported),
        ];
    }

    /// <param name="checksSeeds">Whether to repeat rows, until they have shown that the engine heeds its seeds.</param>
    /// <param name="share">This run's share of what may still be spent.</param>
    public Order NextOrder(bool checksSeeds = false, double share = 1)
    {
        if (Prior is null) return Survey.Plan(Problem);
        var repeated = checksSeeds ? RepeatedRows.DueAfter(Problem, Rounds) : null;
        var (left, earlierCost) =
            ((share * Allowance()) - (repeated?.Cost ?? 0), Rounds[Math.Max(0, RoundsBefore - 1)].Order.Cost(Problem.Tau));
        var order = RoundPlanner.Plan(Problem, Prior.Posteriors, Rounds.Length + 1, left, earlierCost);
        return repeated?.AddTo(order, Problem.Table.Rows) ?? order;
    }

    public TableRun After(TableRound round)
    {
        var next = this with { Rounds = Rounds.Add(round), Tally = Tally.With(round.Order, round.Results), Earlier = Prior };
        IEnumerable<TableTarget> Signed(double[] proxy) => Prior?.Posteriors.Select(posterior => posterior.Target)
            ?? Targets.Select(target => TargetOn(proxy, target));

        // Until some loss has differed there is nothing to build on, so the fit starts afresh.
        var known = Prior is null || Tally.IsFlat
            ? RowStatistics.FromSurvey(
                Factors.Value, Signed, next.Tally, next.Numbers, Problem.HasFirstRule, next.Search?.Found.Mixture is not null)
            : Prior.Refitted(Factors.Value, next.Tally, next.Numbers);
        return next with { Statistics = known, Prior = known };
    }

    /// <summary>
    /// Goes on from the finished rounds for a new objective. It is done at once if that asks for nothing they lack.
    /// </summary>
    /// <param name="objective">The new objective, which has all the earlier targets.</param>
    /// <param name="rounds">How many more rounds to run, or null for as many as the objective calls for.</param>
    public TableRun Refined(Objective objective, int? rounds)
    {
        var (posteriors, reached) = (Statistics!.Posteriors, Read(Targets).Targets.ToImmutableDictionary(one => one.Target));
        var tightening = posteriors.ToDictionary(
            one => one.Target.Target, one => Tightening(objective, one, reached[one.Target.Target].Interval));
        var problem = Problem with { Objective = objective, Met = [.. Targets.Where(target => tightening[target] <= 1)] };
        Target[] added = [.. problem.Targets.Except(Targets).Where(target => target.Function is null)];
        posteriors = added is [] ? posteriors : posteriors.AddRange(PosteriorsOf(added));
        var needed = added is [] ? RoundsFor(tightening.Values.Max()) : TableProblem.UsualRounds - 1;
        return this with
        {
            Problem = problem with { Rounds = Rounds.Length + (rounds ?? needed) },
            RefinedAfter = RefinedAfter.Add(Rounds.Length),
            ReadBefore = reached,
            Prior = Statistics with { Posteriors = [.. posteriors.OrderBy(one => problem.Targets.IndexOf(one.Target.Target))] },
        };
    }

    public override StageReading Read(ImmutableArray<Target> targets) =>
        new TableReading(this).Read(targets).With(Search?.Found ?? PayoffFindings.None);

    /// <summary>What is known now of a target that the next round would be planned for.</summary>
    public Posterior PriorOf(Target target) => Prior!.Posteriors.First(one => one.Target.Target == target);

    /// <summary>Posteriors about targets that no round was planned for, from a proxy that is fitted to them.</summary>
    public ImmutableArray<Posterior> PosteriorsOf(IEnumerable<Target> targets)
    {
        var signed = targets.Select(target => TargetOn(Statistics!.Proxy, target));
        var rough = Statistics!.About(signed, Tally, Numbers, Posterior.MostNarrowing * Statistics.Posteriors[0].Scale);
        return rough.Refitted(Factors.Value, Tally, Numbers).Posteriors;
    }

    private TableTarget TargetOn(double[] proxy, Target target) =>
        TableTarget.Of(target, proxy, Problem.Table.Weights) with { IsOnPool = Problem.Table.IsPool };

    /// <summary>
    /// The rounds that shrink the error by some factor: one for each step of the schedule, up to as many as follow a survey.
    /// </summary>
    private static int RoundsFor(double tightening) => tightening > 1
        ? (int)Math.Clamp(Math.Round(Math.Log(tightening, TableSchedule.Coarsening)), 1, TableProblem.UsualRounds - 1)
        : 0;

    /// <summary>By what factor a target's error must fall. It is 0 for a goal that has had its rounds.</summary>
    private double Tightening(Objective refined, Posterior posterior, Interval reached)
    {
        var (target, earlier) = (posterior.Target.Target, Problem.Objective);
        var goal = refined.GoalOf(target);
        var isSetExhausted = earlier.GoalOf(target) is not { IsBudget: true }
            && RoundPlanner.WantedError(earlier.GoalOf(target), posterior) < Problem.LeastErrorOf(posterior);
        var hasHadRounds = earlier.Leading.Contains(target) && (goal == earlier.GoalOf(target) || isSetExhausted);
        return !refined.Leading.Contains(target) || hasHadRounds ? 0
            : goal is { IsBudget: true } ? TableSchedule.Coarsening
            : reached.LikelyError / posterior.Unit / RoundPlanner.WantedError(goal, posterior);
    }

    /// <summary>
    /// What may still be spent. No paths reach a goal for a probability at an atom, so unless the user has set a limit, the
    /// rounds after one that shows such an atom cost no more than those before.
    /// </summary>
    private double Allowance()
    {
        var left = Problem.Budget - Cost;
        bool IsAtAtom(Posterior posterior, BandSample sample) =>
            Problem.Leads(posterior.Target.Target) && TableAtom.WeightAt(posterior, sample, Rounds[^1].Of) > 0;
        var isFutile =
            Problem.Objective.Budget is null && Statistics!.Posteriors.Zip(Rounds[^1].Order.Samples, IsAtAtom).Contains(true);
        return isFutile ? Math.Min(left, Cost) : left;
    }
}
