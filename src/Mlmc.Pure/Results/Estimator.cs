using LanguageExt;
using Mlmc.Estimation;
using Mlmc.Methods;
using Mlmc.Methods.Files;

namespace Mlmc.Results;

/// <summary>From a run's stages to its result. Every method, and every source of samples, ends here.</summary>
internal sealed class Estimator
{
    private readonly RunState state;
    private readonly Dictionary<Target, StagePool> pools;

    private Estimator(RunState state, ImmutableArray<Target> targets)
    {
        // A stage is read once, for all the targets that it serves.
        Target[] terms = [.. new Objective(targets, null).Terms.Distinct()];
        Dictionary<Stage, StageReading> readings = new(ReferenceEqualityComparer.Instance);
        bool Serves(Stage stage, Target term) => StagePool.StagesFor(term, state.Stages).Contains(stage, readings.Comparer);
        StageReading ReadingOf(Stage stage) =>
            readings[stage] = readings.GetValueOrDefault(stage) ?? stage.Read([.. terms.Where(term => Serves(stage, term))]);
        (this.state, pools) = (state, terms.ToDictionary(term => term, term => StagePool.Of(term, state.Stages, ReadingOf)));
    }

    /// <summary>Reads the targets that the run was last asked for.</summary>
    public static Result Read(RunState state) => Read(state, state.Objective.Targets);

    /// <summary>Reads any targets, whether or not the run was planned for them.</summary>
    public static Result Read(RunState state, ImmutableArray<Target> targets) => new Estimator(state, targets).ResultFor(targets);

    /// <summary>Reads results files, which are a source that has answered already.</summary>
    /// <param name="files">The files, in any order.</param>
    /// <param name="targets">What to read.</param>
    /// <param name="nextGoal">The error for which to plan the next run, if any.</param>
    /// <param name="tau">The cost of a scenario in that run.</param>
    public static Fin<Result> Read(IEnumerable<ExternalSample> files, ImmutableArray<Target> targets, Goal? nextGoal, double tau)
    {
        Objective objective = new(targets, null);
        return from stage in FileSample.Of(files, objective.Terms, nextGoal, tau)
               select Read(RunState.Finished(new(stage.Name, null), [objective], [stage]));
    }

    private Result ResultFor(ImmutableArray<Target> targets)
    {
        var read = targets.Distinct().ToDictionary(target => target, IntervalOf);
        var (first, main) = (PoolsOf(targets[0]).First(), PoolsOf(targets[0]).First().Main);
        var searched = first.Shares.Sum(share => share.Reading.SearchedPaths);
        ImmutableArray<Estimate> estimates = [.. targets.Select(target => EstimateOf(target, read[target]))];
        ImmutableArray<Warning> warnings =
        [
            .. read.Keys.SelectMany(target => Doubts(target, read))
                .Concat(read.SelectMany(one => MissedGoal(one.Key, one.Value))).Distinct(),
        ];
        return new(state, main.Whole.Plan, main.Whole.Law)
        {
            Estimates = estimates,
            Warnings = warnings,
            Proxy = state.OnTable is { } table ? new(() => new(table, estimates, warnings)) : null,
            Goal = GoalOf(targets[0], read[targets[0]].Value),
            Reason = main.Whole.Reason,
            LevelMeans = main.Reading.LevelMeans(),
            TopDifference = main.Reading.TopDifference,
            HiddenProbability = first.Shares.Min(share => share.Whole.HiddenProbability),

            // The rule of three: n paths all miss an event of probability 3 / n only once in twenty times.
            UnseenPathProbability = searched > 0 ? Math.Min(1, 3 / searched) : null,
            UnseenFarPathProbability = first.Shares.Min(share => share.Whole.UnseenFarPayoff),
            NextPlan = main.Whole.NextPlan,
            Listing = main.Whole.Listing,
            Samples = main.Whole.Samples,
            OnTable = main.Whole.OnTable,
            MeasuredRows = main.Whole.MeasuredRows,
        };
    }

    private IEnumerable<StagePool> PoolsOf(Target target) => target.Terms.Select(term => pools[term.Target]);

    /// <summary>A combination's terms are correlated as far as they come from the same stage.</summary>
    private Interval IntervalOf(Target target)
    {
        if (target is not CombinedTarget) return pools[target].Interval;
        var parts = (from term in target.Terms
                     let pool = pools[term.Target]
                     from one in pool.Shares.Zip(pool.Parts, (share, part) => (Share: share, part.Part))
                     select (Factor: term.Factor * one.Share.Weight, one.Share, one.Part)).ToArray();
        double? Covariance(StageShare one, StageShare other) =>
            ReferenceEquals(one.Whole, other.Whole) ? one.Whole.Covariance(one.Reading.Target, other.Reading.Target) : 0;
        return Interval.Sum(
            [.. parts.Select(one => (one.Factor, one.Part))], (one, other) => Covariance(parts[one].Share, parts[other].Share));
    }

    private Estimate EstimateOf(Target target, Interval interval)
    {
        double? Combined(Func<TargetReading, double?> of) =>
            target.Terms.Aggregate((double?)0, (sum, term) => sum + (term.Factor * of(pools[term.Target].Main.Reading)));
        var (value, low, high, main) = (interval.Value, interval.Low, interval.High, PoolsOf(target).First().Main);
        Estimate estimate = new(target, interval)
        {
            SharedPathsForGoal = SharedPathsFor(target, interval),
            Plain = Combined(one => one.Plain),
            TableError = target is CombinedTarget ? null : main.Reading.TableError,
            Proxy = Combined(one => one.ByOwnProxy) is { } own ? new(own, own - value, own - high, own - low) : null,
        };
        return target.IsAtLevel ? estimate with { Explanation = main.Whole.Explain(estimate) } : estimate;
    }

    /// <summary>
    /// The size at which a batch's set of paths takes half of the goal's square. A small set also limits each row's paths.
    /// </summary>
    private double? SharedPathsFor(Target target, Interval interval)
    {
        if (state.Setup.SharedPaths is not { } size || GoalOf(target, interval.Value)?.ErrorAt(interval.Value) is not { } goal)
            return null;
        var limited = interval.LikelyError > Warning.GoalTolerance * goal ? interval.LikelyError : 0;
        return Math.Ceiling(size * Math.Pow(Math.Max(Math.Sqrt(2) * interval.SetError ?? 0, limited) / goal, 2));
    }

    /// <summary>The goal that the user gave a target, or else the one that its stage settled on for the run's first.</summary>
    private Goal? GoalOf(Target target, double value)
    {
        var (objective, settled) = (state.Objective, LastLed(target)?.Goal);
        if (objective.GoalGivenTo(target) is not { } given)
            return objective.Leading[0] == target ? settled ?? objective.GoalOf(target) : null;

        var goal = objective.Budget is { } limit ? given.Within(limit) : given;
        return goal.Error is null && (goal.ErrorAt(value) ?? settled?.Error) is { } error ? goal.SettledAt(error) : goal;
    }

    /// <summary>What the last stage that was planned for a target says of it.</summary>
    private TargetReading? LastLed(Target target) =>
        pools.GetValueOrDefault(target)?.Shares.LastOrDefault(share => share.Reading.Goal is not null)?.Reading;

    /// <summary>
    /// More bias than was planned for is no cause for doubt while the wider allowance still meets the goal. A VaR or an ES with
    /// no goal is held to that of the first target, if that has the same unit.
    /// </summary>
    private IEnumerable<Warning> Doubts(Target target, Dictionary<Target, Interval> read)
    {
        var (interval, first) = (read[target], state.Objective.Targets[0]);
        double? WantedOf(Target one) => read.TryGetValue(one, out var its) ? GoalOf(one, its.Value)?.ErrorAt(its.Value) : null;
        var wanted = WantedOf(target) ?? (target.IsAtLevel && first.IsAtLevel ? WantedOf(first) : null);
        var isHarmless = double.Hypot(interval.StandardError, interval.BiasAllowance ?? 0) <= wanted;
        var doubts = PoolsOf(target).SelectMany(pool => pool.Warnings)
            .Where(warning => !(isHarmless && warning == Warning.BiasContradicted(target)));
        return double.IsFinite(interval.High - interval.Low) ? doubts : doubts.DefaultIfEmpty(Warning.Unbounded(target));
    }

    private IEnumerable<Warning> MissedGoal(Target target, Interval interval)
    {
        if (state.IsDue || GoalOf(target, interval.Value)?.ErrorAt(interval.Value) is not { } goal) return [];
        var error = Math.Min(interval.LikelyError, (interval.High - interval.Low) / 2);

        // Sampling noise alone sets a floor on what the goal would cost, whatever a pilot has forecast.
        var spent = PoolsOf(target).SelectMany(pool => pool.Shares).Sum(share => share.Whole.Plan.ExactCost);
        var floor = state.Cost + (spent * (Math.Pow(error / goal, 2) - 1));
        var forecast = target.Terms.Max(term => LastLed(term.Target)?.CostOfGoal);
        if (error > goal && (forecast is not null || floor > state.Objective.Budget))
            return [Warning.LimitReached(target, error, goal, Math.Max(floor, forecast ?? 0))];
        error = double.Hypot(error, interval.SetError ?? 0);
        return error <= Warning.GoalTolerance * goal ? []
            : SharedPathsFor(target, interval) is { } paths ? [Warning.SetTooSmall(target, error, goal, paths)]
            : [Warning.GoalMissed(target, error, goal)];
    }
}
