using Mlmc.Estimation;

namespace Mlmc.Methods.Proxy;

/// <summary>Reads a run of the proxy method after its second round, or any later one.</summary>
internal sealed class TableReading(TableRun run)
{
    /// <summary>An interval reaches this many root mean squared errors to each side.</summary>
    private const double Reach = 2;

    private ScenarioTable Table => run.Problem.Table;

    private TableRound Last => run.Rounds[^1];

    public Result Read()
    {
        var (beliefs, problem) = (run.Knowledge!.Beliefs, run.Problem);
        BandEstimate[] measured =
            [.. beliefs.Select((belief, at) =>
                BandEstimate.Of(run.Earlier!.Beliefs[at], belief, Last.Order.Samples[at], Last.Of, run.Numbers.For(2)))];
        Estimate[] estimates = [.. beliefs.Zip(measured, EstimateOf)];
        var wanted = RoundPlanner.WantedError(problem.Goal, beliefs[0]) * beliefs[0].Unit;
        var likely = double.Hypot(measured[0].StandardError, measured[0].LikelyBias) * beliefs[0].Unit;
        var losses = beliefs[0].Laws.Draw([.. Enumerable.Range(0, Table.Rows)], 1, run.Numbers)[0];
        var law =
            Distribution.Of(Array.ConvertAll(losses, loss => beliefs[0].Target.Sign * loss), Array.ConvertAll(losses, _ => 1.0));
        var surveyed = run.Rounds[0].Order.Rows.Length;
        return new(PlanOf(Last.Order), law, further => ReadFurther(further, law))
        {
            Estimates = [.. problem.Targets.Select(target => estimates.First(one => one.Target == target))],
            Warnings = [.. beliefs.SelectMany(Doubts), .. run.IsDone ? MissedGoal(estimates[0].Target, likely, wanted) : []],
            Goal = wanted > 0 ? problem.Goal?.SettledAt(wanted) ?? Goal.Rmse(wanted) : problem.Goal,
            Reason = "The scenarios are a fixed table.",
            Seed = problem.Seed,
            LevelMeans = [],
            InnerSamples = run.Rounds.Sum(round => round.Order.InnerSamples),
            Cost = run.Cost,

            // The rule of three: n rows all miss a region that holds 3 / n of the table only once in twenty times.
            HiddenProbability = surveyed < Table.Rows ? Math.Min(3.0 / surveyed, 1 - ((double)surveyed / Table.Rows)) : null,
            OnTable = new(Table, [.. run.Rounds.Select(
                round => new RoundSize(round.Order.Rows.Length, round.Order.InnerSamples))], MeasuredRows()),
        };
    }

    private static IEnumerable<Warning> Doubts(Belief belief) =>
        Math.Min(belief.Place.Tail, belief.Target.IsKink
            ? 1
            : 1 - belief.Place.Tail) * belief.Target.Size is < TableTarget.LeastInTail - 1e-6 and var rows
            ? [Warning.FewRowsInTail(belief.Target.Target, rows)]
            : [];

    private IEnumerable<Warning> MissedGoal(Target target, double error, double goal) =>
        goal == 0 ? []
        : error > goal && run.Cost > 0.9 * run.Problem.Budget
            ? [Warning.LimitReached(target, error, goal, run.Cost * Math.Pow(error / goal, 2))]
        : error > Estimator.GoalTolerance * goal ? [Warning.GoalMissed(target, error, goal)]
        : [];

    private Estimate EstimateOf(Belief belief, BandEstimate measured)
    {
        var (target, reach) = (belief.Target, Reach * double.Hypot(measured.StandardError, measured.Bias));
        double ValueAt(double shift) => target.ValueOf(measured.Value + shift, belief.Slope);
        var (value, low, high) =
            (ValueAt(0), Math.Min(ValueAt(-reach), ValueAt(reach)), Math.Max(ValueAt(-reach), ValueAt(reach)));
        return new(target.Target, value, measured.StandardError * belief.Unit, measured.Bias * belief.Unit, low, high)
        {
            TableError = belief.TableError * belief.Unit,
            Proxy = Table.Proxy is { } losses && target.ValueOn(losses) is var own
                ? new(own, own - value, own - high, own - low)
                : null,
        };
    }

    /// <summary>No sample measures a target that wasn't planned for, so all of the proxy's typical misfit may be bias.</summary>
    private Result ReadFurther(ImmutableArray<Target> targets, Distribution law)
    {
        Checks.Demand([.. targets.Where(one => one.Function is not null && one != Target.Mean).Select(TableTarget.Unsupported)]);
        var beliefs = targets.Except([Target.Mean]).ToArray() is [_, ..] some ? run.BeliefsAbout(some) : [];
        Estimate Believed(Belief belief) => EstimateOf(
            belief, new(belief.Statistic, belief.TableError, Math.Sqrt(belief.Laws.Misfit.TypicalVariance(belief.Spread)), 0));
        return new(PlanOf(Last.Order), law, further => ReadFurther(further, law))
        {
            Estimates = [.. targets.Select(
                target => target == Target.Mean ? Mean() : Believed(beliefs.First(one => one.Target.Target == target)))],
            Warnings = [.. beliefs.SelectMany(Doubts)],
            LevelMeans = [],
        };
    }

    private Estimate Mean()
    {
        var mean = Survey.MeanLoss(run.Rounds[0].Order, run.Rounds[0].Results, Table.Rows);
        return new(Target.Mean, mean.Value, mean.Error, 0, mean.Value - (Reach * mean.Error), mean.Value + (Reach * mean.Error));
    }

    /// <summary>A level for each number of paths that the order has.</summary>
    private Plan PlanOf(Order order)
    {
        ImmutableArray<Level> levels =
            [.. order.Paths.CountBy(paths => paths).OrderBy(one => one.Key).Select(one => new Level(one.Value, one.Key))];
        return new()
        {
            Method = Method.Proxy,
            Tau = run.Problem.Tau,
            J = order.Rows.Length,
            Levels = levels,
            Q = [.. levels.Select(level => (double)level.Outer / order.Rows.Length)],
            Weights = [.. levels.Select(_ => 1.0)],
        };
    }

    /// <summary>The first target's last sample, beside what the proxy said before those paths were run.</summary>
    private ImmutableArray<MeasuredRow> MeasuredRows() =>
    [
        .. from place in Last.Order.Samples[0].Drawn
           let row = Last.Order.Samples[0].Rows[place]
           let fresh = Last.Of(row)
           select new MeasuredRow(
               run.Earlier!.Proxy[row], Table.Proxy?[row], fresh.Result.Mean, Math.Sqrt(fresh.Result.Variance / fresh.Paths)),
    ];
}
