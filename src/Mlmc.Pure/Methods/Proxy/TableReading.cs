using Mlmc.Attribution;
using Mlmc.Estimation;

namespace Mlmc.Methods.Proxy;

/// <summary>Reads a run of the proxy method after its second round, or any later one.</summary>
internal sealed class TableReading(TableRun run)
{
    /// <summary>
    /// A bias here is a root mean square, so an interval also holds this many times that and the error together.
    /// </summary>
    private const double Reach = 2;

    /// <summary>A last round that is planned to a budget spends at least this share of it.</summary>
    public const double NearlyAll = 0.9;

    private ScenarioTable Table => run.Problem.Table;

    private TableRound Last => run.Rounds[^1];

    public StageReading Read(ImmutableArray<Target> targets)
    {
        Checks.Demand([.. targets.Where(one => one.Function is not null && one != Target.Mean).Select(TableTarget.Unsupported)]);
        var read = AtThresholds([.. targets.Except([Target.Mean])]).ToDictionary(one => one.Target);
        TargetReading Of(Target target) => target == Target.Mean ? Mean() : WithGoal(read[target]);

        var explanation = new TableExplanation(run, FactorSpace.Of(Table));
        var rounds = run.Rounds.Select(round => new RoundSize(round.Order.Rows.Length, round.Order.InnerSamples));
        return new(PlanOf(Last.Order, run.Problem.Tau), PossibleLaw(), [.. targets.Select(Of)])
        {
            Reason = "The scenarios are a fixed table.",
            HiddenProbability = Survey.HiddenProbability(run.Rounds[0].Order, Table),
            Explain = explanation.Of,
            Listing = explanation.Listing(),
            OnTable = new(Table, [.. rounds]),
            MeasuredRows = MeasuredRows(),
            Samples = Enumerable.Range(0, Table.Rows).Where(row => run.Tally.Paths[row] > 0).Select(SampleOf),
        };
    }

    /// <summary>The last round measured the targets that it was planned for. Any other rests on the proxy.</summary>
    public IEnumerable<TargetReading> AtThresholds(ImmutableArray<Target> targets)
    {
        var planned = run.Statistics!.Posteriors.Select(posterior => posterior.Target.Target).ToImmutableArray();
        var others = targets.Except(planned).ToArray() is [_, ..] some ? run.PosteriorsOf(some) : [];
        return targets.Select(target => planned.IndexOf(target) is >= 0 and var at
            ? Measured(at)
            : FromPosterior(others.First(one => one.Target.Target == target)));
    }

    /// <summary>A row as a sample, with a block for each round that ran it.</summary>
    private ScenarioSample SampleOf(int row)
    {
        var blocks = run.Rounds.Where(round => round.Has(row)).Select(round => round.Of(row)).ToArray();
        return new(
            new(new(0, 0, row), Array.ConvertAll(Table.Columns, column => column[row])), Table.WeightOf(row),
            [.. blocks.Select(one => one.Result.Mean)], [.. blocks.Select(one => one.Paths)])
        {
            IsGiven = true,
        };
    }

    private static IEnumerable<Warning> Doubts(Posterior posterior, BandEstimate measured)
    {
        var (target, tail) = (posterior.Target, posterior.Place.Tail);
        var rows = Math.Round(target.Size * (target.IsStopLoss ? tail : Distribution.Tail(tail)) / posterior.Place.Weight);
        if (rows < TableTarget.LeastInTail)
        {
            yield return target.IsOnPool
                ? Warning.TailUnresolved(target.Target, rows, isPlainSample: false)
                : Warning.FewRowsInTail(target.Target, rows);
        }

        if (measured.IsAtAtom) yield return Warning.Atom(target.Target);
        if (measured.WasCut) yield return Warning.SurprisingRow(target.Target);
    }

    /// <summary>
    /// The jumps that wild rows hint at, if they would move every loss by more than an estimate's sampling error.
    /// </summary>
    private WildRows? MaterialJumps(BandEstimate measured) =>
        run.Statistics!.Noise.Wild is var wild && wild.Shift > measured.StandardError ? wild : null;

    private IEnumerable<Warning> HeavyTails(BandEstimate measured) =>
        MaterialJumps(measured) is { } wild
            ? [Table.IsPool ? Warning.HeavyTails(null) : Warning.WildRows(wild.Rows.Select(Table.NameOf))]
            : [];

    private TargetReading Measured(int at)
    {
        var (posterior, objective) = (run.Statistics!.Posteriors[at], run.Problem.Objective);
        var sample = Last.Order.Samples[at];
        var measured = BandEstimate.Of(run.Earlier!.Posteriors[at], posterior, sample, Last.Of, run.Numbers.For(2));
        var setError = run.Problem.SharedPaths is { } size && sample.Drawn is not []
            ? SetError.Of(sample, new(posterior, sample.Bandwidth, row => Last.Of(row).Result), size)
            : MostSetError(() => posterior.NoiseNearThreshold);
        var reading = OrEarlier(ReadingOf(posterior, measured, setError));
        if (run.Tally.IsFlat) return reading with { Warnings = [Warning.NoVariation(run.InnerSamples)] };
        return objective.Leading.Contains(reading.Target)
            ? reading with { Warnings = [.. reading.Warnings, .. HeavyTails(measured)] }
            : reading;
    }

    private TargetReading WithGoal(TargetReading reading)
    {
        var objective = run.Problem.Objective;
        var posterior = run.Statistics!.Posteriors.FirstOrDefault(one => one.Target.Target == reading.Target);
        if (posterior is null || run.Tally.IsFlat || !objective.Leading.Contains(reading.Target)) return reading;

        var goal = objective.GoalOf(reading.Target);
        var wanted = RoundPlanner.WantedError(goal, posterior) * posterior.Unit;
        var isLimited = wanted > 0 && run.Cost > NearlyAll * run.Problem.Budget;
        return reading with
        {
            Goal = wanted > 0 ? goal?.SettledAt(wanted) ?? Goal.Rmse(wanted) : goal,
            CostOfGoal = isLimited ? run.Cost * Math.Pow(reading.Interval.LikelyError / wanted, 2) : null,
        };
    }

    /// <summary>
    /// A refinement may spend little on a target. What was measured before then stands, unless it is contradicted.
    /// </summary>
    private TargetReading OrEarlier(TargetReading fresh) =>
        run.ReadBefore.GetValueOrDefault(fresh.Target) is { Interval: var earlier } before
        && earlier.High - earlier.Low < fresh.Interval.High - fresh.Interval.Low && !earlier.Contradicts(fresh.Interval)
            ? fresh with { Interval = earlier, Warnings = before.Warnings }
            : fresh;

    /// <summary>No sample measures a target that wasn't planned for, so all of the proxy's misfit there may be bias.</summary>
    private TargetReading FromPosterior(Posterior posterior)
    {
        var typical = Math.Sqrt(posterior.Laws.Misfit.TypicalVariance(posterior.Spread));

        // Away from its aim a pool has few rows, so the usual ones reach far past the threshold, as in the benchmark's put.
        double[] shares = Table.IsPool ? [1, 0.25] : [1];
        var misfit = Math.Max(typical, shares.Max(share => posterior.Laws.MeasuredShiftAt(posterior.Place, share)));
        BandEstimate believed = new(posterior.Statistic, posterior.Deviation, misfit, misfit);
        return ReadingOf(posterior, believed, MostSetError(() => posterior.NoiseNearThreshold), freedom: Posterior.Tables - 1);
    }

    /// <summary>The set error of shared paths that move all the rows alike, from the variance of one path.</summary>
    private double? MostSetError(Func<double> noise) => run.Problem.SharedPaths is { } size ? Math.Sqrt(noise() / size) : null;

    private TargetReading ReadingOf(
        Posterior posterior, BandEstimate measured, double? setError, double freedom = double.PositiveInfinity)
    {
        var (target, unit) = (posterior.Target.Target, run.Tally.IsFlat ? 0 : posterior.Unit);
        var error = Table.IsPool ? double.Hypot(measured.StandardError, posterior.TableError) : measured.StandardError;
        var bias = measured.Bias + (MaterialJumps(measured) is { AreCredible: true } wild ? wild.Shift : 0);
        var flat = Last.Results[0].Mean;
        double ValueOf(double statistic) => posterior.Target.ValueOf(statistic, posterior.Slope);
        var value = !run.Tally.IsFlat ? ValueOf(measured.Value)
            : target.IsAtLevel ? flat
            : target.Payoff(target.At)(flat);

        // The allowance for a kink is seldom needed in full, so an error counts against the goal from half of the whole.
        var likelyBias =
            Math.Sqrt(Math.Max(Math.Pow(measured.LikelyBias, 2), (Math.Pow(measured.Bias, 2) - (3 * error * error)) / 4));
        var reach = Reach * double.Hypot(error, bias) * unit;
        Interval interval = new(value, error * unit, bias * unit)
        {
            Freedom = freedom,
            SetError = setError * unit,
            Caution = (bias - likelyBias) * unit,
            Range = target.Range,
        };
        double[] ends = run.Tally.IsFlat ? [value] : [ValueOf(measured.Credible.Low), ValueOf(measured.Credible.High)];
        return new(target, interval.Holding(value - reach, value + reach)
            .Holding(ends.Min(), ends.Max()), [.. Doubts(posterior, measured)])
        {
            TableError = Table.IsPool ? null : posterior.TableError * unit,
            ByOwnProxy = Table.Proxy is { } losses ? posterior.Target.ValueOn(losses) : null,
            SearchedPaths = run.Rounds.Where(round => !round.Order.Samples.IsEmpty).Sum(round => round.Order.InnerSamples),
        };
    }

    private TargetReading Mean()
    {
        var mean = Survey.MeanLoss(run.Rounds[0], Table);
        return new(
            Target.Mean, new(mean.Value, mean.Error, 0) { SetError = MostSetError(run.Statistics!.Noise.Usual.Average) }, []);
    }

    /// <summary>The distribution of the loss in one table that is drawn from the first target's posterior.</summary>
    public Distribution PossibleLaw() => Distribution.Of(
        run.Statistics!.Posteriors[0].Laws.DrawLosses(run.Numbers), [.. Enumerable.Range(0, Table.Rows).Select(Table.WeightOf)]);

    /// <summary>An order as a plan, with a level for each number of paths.</summary>
    public static Plan PlanOf(Order order, double tau)
    {
        var (counts, rows) = (order.Paths.CountBy(paths => paths).OrderBy(one => one.Key).ToArray(), order.Rows.Length);
        return new()
        {
            Method = Method.Proxy,
            Tau = tau,
            J = rows,
            Levels = [.. counts.Select(one => new Level(one.Value, one.Key))],
            Q = [.. counts.Select(one => (double)one.Value / rows)],
            Weights = [.. counts.Select(_ => 1.0)],
        };
    }

    /// <summary>The first target's last sample, beside what the proxy said before those paths were run.</summary>
    public ImmutableArray<MeasuredRow> MeasuredRows() =>
    [
        .. from place in Last.Order.Samples[0].Drawn
           let row = Last.Order.Samples[0].Rows[place]
           let fresh = Last.Of(row)
           let error = Math.Sqrt(fresh.Result.Variance / fresh.Paths)
           select new MeasuredRow(run.Earlier!.Proxy[row], Table.Proxy?[row], fresh.Result.Mean, error),
    ];
}
