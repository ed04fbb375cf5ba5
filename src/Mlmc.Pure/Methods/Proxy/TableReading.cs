using Mlmc.Estimation;

namespace Mlmc.Methods.Proxy;

/// <summary>Reads a run of the proxy method after its second round, or any later one.</summary>
internal sealed class TableReading(TableRun run)
{
    /// <summary>An interval reaches this many root mean squared errors to each side.</summary>
    private const double Reach = 2;

    /// <summary>A last round that is planned to a budget spends at least this share of it.</summary>
    private const double NearlyAll = 0.9;

    private ScenarioTable Table => run.Problem.Table;

    private TableRound Last => run.Rounds[^1];

    public Result Read()
    {
        var explanation = new TableExplanation(run);
        return Estimated().Explained(explanation.Of) with { Listing = explanation.Listing() };
    }

    private Result Estimated()
    {
        var (beliefs, problem, law) = (run.Knowledge!.Beliefs, run.Problem, PossibleLaw());
        BandEstimate Measure(Belief belief, int at) =>
            BandEstimate.Of(run.Earlier!.Beliefs[at], belief, Last.Order.Samples[at], Last.Of, run.Numbers.For(2));
        BandEstimate[] measured = [.. beliefs.Select(Measure)];
        Estimate[] estimates = [.. beliefs.Zip(measured, EstimateOf)];
        var wanted = run.Tally.IsFlat ? 0 : RoundPlanner.WantedError(problem.Goal, beliefs[0]) * beliefs[0].Unit;

        // The allowance for a kink is seldom needed in full, so an error counts against the goal from half of the whole.
        var (error, bias, likelyBias) = (measured[0].StandardError, measured[0].Bias, measured[0].LikelyBias);
        var likely = Math.Max(double.Hypot(error, likelyBias), double.Hypot(error, bias) / 2) * beliefs[0].Unit;
        var rounds = run.Rounds.Select(round => new RoundSize(round.Order.Rows.Length, round.Order.InnerSamples)).ToArray();
        var doubts = beliefs.Zip(measured, Doubts).SelectMany(some => some).Concat(HeavyTails(measured[0]));
        var surveyed = (double)rounds[0].Rows;
        return new(LastPlan(), law, further => ReadFurther(further, law))
        {
            Estimates = [.. problem.Targets.Select(target => estimates.First(one => one.Target == target))],
            Warnings = run.Tally.IsFlat
                ? [Warning.NoVariation(rounds.Sum(round => round.Paths))]
                : [.. doubts, .. MissedGoal(likely, wanted)],
            Goal = wanted > 0 ? problem.Goal?.SettledAt(wanted) ?? Goal.Rmse(wanted) : problem.Goal,
            Reason = "The scenarios are a fixed table.",
            Seed = problem.Seed,
            LevelMeans = [],
            InnerSamples = rounds.Sum(round => round.Paths),
            Cost = run.Cost,

            // The rule of three: n rows all miss a region that holds 3 / n of the table only once in twenty times.
            HiddenProbability = surveyed < Table.Rows ? Math.Min(3 / surveyed, 1 - (surveyed / Table.Rows)) : null,
            UnseenPathProbability = Math.Min(1, 3.0 / rounds.Skip(1).Sum(round => round.Paths)),
            OnTable = new(Table, [.. rounds], MeasuredRows()),
        };
    }

    private static IEnumerable<Warning> Doubts(Belief belief, BandEstimate? measured)
    {
        var (target, tail) = (belief.Target, belief.Place.Tail);
        var rows = Math.Round(target.Size * (target.IsKink ? tail : Distribution.Tail(tail)));
        if (rows < TableTarget.LeastInTail) yield return Warning.FewRowsInTail(target.Target, rows);
        if (measured?.IsAtAtom == true) yield return Warning.Atom(target.Target);
        if (measured?.WasCut == true) yield return Warning.SurprisingRow(target.Target);
    }

    /// <summary>
    /// The jumps that wild rows hint at, if they would move every loss by more than an estimate's sampling error.
    /// </summary>
    private WildRows? MaterialJumps(BandEstimate measured) =>
        run.Knowledge!.Noise.Wild is var wild && wild.Shift > measured.StandardError ? wild : null;

    private IEnumerable<Warning> HeavyTails(BandEstimate measured) =>
        MaterialJumps(measured) is { } wild ? [Warning.WildRows(wild.Rows.Select(Table.NameOf))] : [];

    private IEnumerable<Warning> MissedGoal(double error, double goal)
    {
        if (!run.IsDone || goal == 0 || error <= goal) yield break;
        var target = run.Problem.Targets[0];
        if (run.Cost > NearlyAll * run.Problem.Budget)
            yield return Warning.LimitReached(target, error, goal, run.Cost * Math.Pow(error / goal, 2));
        else if (error > Estimator.GoalTolerance * goal)
            yield return Warning.GoalMissed(target, error, goal);
    }

    private Estimate EstimateOf(Belief belief, BandEstimate measured)
    {
        if (MaterialJumps(measured) is { AreCredible: true } wild) measured = measured with { Bias = measured.Bias + wild.Shift };
        var (target, reach) = (belief.Target, Reach * double.Hypot(measured.StandardError, measured.Bias));
        double ValueAt(double shift) => run.Tally.IsFlat
            ? target.Target.IsAtLevel ? Last.Results[0].Mean : target.Target.Payoff(target.Target.At)(Last.Results[0].Mean)
            : target.ValueOf(measured.Value + shift, belief.Slope);
        var (value, one, other) = (ValueAt(0), ValueAt(-reach), ValueAt(reach));
        var (low, high, unit) = (Math.Min(one, other), Math.Max(one, other), run.Tally.IsFlat ? 0 : belief.Unit);
        ProxyMiss MissOf(double own) => new(own, own - value, own - high, own - low);
        return new(target.Target, value, measured.StandardError * unit, measured.Bias * unit, low, high)
        {
            TableError = belief.TableError * unit,
            Proxy = Table.Proxy is { } losses ? MissOf(target.ValueOn(losses)) : null,
        };
    }

    private Result ReadFurther(ImmutableArray<Target> targets, Distribution law)
    {
        Checks.Demand([.. targets.Where(one => one.Function is not null && one != Target.Mean).Select(TableTarget.Unsupported)]);
        var beliefs = targets.Except([Target.Mean]).ToArray() is [_, ..] some ? run.BeliefsAbout(some) : [];
        Estimate Of(Target target) =>
            target == Target.Mean ? Mean() : Believed(beliefs.First(one => one.Target.Target == target));
        return new(LastPlan(), law, further => ReadFurther(further, law))
        {
            Estimates = [.. targets.Select(Of)],
            Warnings = [.. beliefs.SelectMany(belief => Doubts(belief, null))],
            LevelMeans = [],
        };
    }

    /// <summary>No sample measures a target that wasn't planned for, so all of the proxy's typical misfit may be bias.</summary>
    private Estimate Believed(Belief belief)
    {
        var misfit = Math.Sqrt(belief.Laws.Misfit.TypicalVariance(belief.Spread));
        return EstimateOf(belief, new(belief.Statistic, belief.TableError, misfit, misfit));
    }

    private Estimate Mean()
    {
        var mean = Survey.MeanLoss(run.Rounds[0].Order, run.Rounds[0].Results, Table.Rows);
        return new(Target.Mean, mean.Value, mean.Error, 0, mean.Value - (Reach * mean.Error), mean.Value + (Reach * mean.Error));
    }

    /// <summary>That of one table which is drawn from the first target's belief.</summary>
    private Distribution PossibleLaw()
    {
        var laws = run.Knowledge!.Beliefs[0].Laws;
        var losses = laws.Draw([.. Enumerable.Range(0, Table.Rows)], 1, run.Numbers)[0];
        return Distribution.Of(Array.ConvertAll(losses, loss => laws.Sign * loss), Array.ConvertAll(losses, _ => 1.0));
    }

    /// <summary>A level for each number of paths that the last order has.</summary>
    private Plan LastPlan()
    {
        var (counts, rows) = (Last.Order.Paths.CountBy(paths => paths).OrderBy(one => one.Key).ToArray(), Last.Order.Rows.Length);
        return new()
        {
            Method = Method.Proxy,
            Tau = run.Problem.Tau,
            J = rows,
            Levels = [.. counts.Select(one => new Level(one.Value, one.Key))],
            Q = [.. counts.Select(one => (double)one.Value / rows)],
            Weights = [.. counts.Select(_ => 1.0)],
        };
    }

    /// <summary>The first target's last sample, beside what the proxy said before those paths were run.</summary>
    private ImmutableArray<MeasuredRow> MeasuredRows() =>
    [
        .. from place in Last.Order.Samples[0].Drawn
           let row = Last.Order.Samples[0].Rows[place]
           let fresh = Last.Of(row)
           let error = Math.Sqrt(fresh.Result.Variance / fresh.Paths)
           select new MeasuredRow(run.Earlier!.Proxy[row], Table.Proxy?[row], fresh.Result.Mean, error),
    ];
}
