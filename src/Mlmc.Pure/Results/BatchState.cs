using Mlmc.Methods;
using Mlmc.Methods.Changes;
using Mlmc.Methods.Proxy;

namespace Mlmc.Results;

/// <summary>
/// A batch's runs, which share each order. One is for the loss. Each further variant has another, and so has each output if
/// stand-alone figures are wanted.
/// </summary>
/// <param name="Main">The run for the loss, or for the base among variants.</param>
/// <param name="HasVariants">Whether the other runs are variants, and not outputs.</param>
internal sealed record BatchState(RunState Main, bool HasVariants)
{
    /// <summary>A run can't make an order unless its share of the budget pays for this many rows of two paths.</summary>
    private const int LeastRowsLeft = 100;

    public bool IsDue => Runs.Any(run => run.IsDue);

    /// <summary>The runs beside the main one. The survey's results name them.</summary>
    private ImmutableArray<(string Name, RunState Run)> Others { get; init; } = [];

    /// <summary>
    /// The rows that the last round ran in full for the changes: a band for each of <see cref="PairedTargets"/>.
    /// </summary>
    private ImmutableArray<BandSample> Bands { get; init; } = [];

    private IEnumerable<RunState> Runs => Others.Select(one => one.Run).Prepend(Main);

    private TableRun Table => Main.OnTable!;

    /// <summary>The distribution's quantiles get no changes, as their bands would hold the whole table.</summary>
    private ImmutableArray<Target> ChangedTargets =>
        Main.Objective.Targets[..^DistributionLevels.PlannedIn(Main.Objective.Targets)];

    private IEnumerable<Target> PairedTargets => ChangedTargets.Distinct().Where(one => one.IsAtLevel && HasVariants);

    /// <summary>A run's share of the budget. The bands together count as one run more.</summary>
    private double Share => 1.0 / (Others.Length + (HasVariants ? 2 : 1));

    /// <summary>Each run's rounds, with its column's name and its part of a row's result. The main run has no name.</summary>
    public IEnumerable<(string? Name, TableRun Run, Func<RowResult, RowResult> PartOf)> Tables =>
        Others.Select((one, at) => ((string?)one.Name, one.Run.OnTable!, (Func<RowResult, RowResult>)(row => row.Columns![at])))
            .Prepend((null, Table, row => row));

    public IEnumerable<Fault> BudgetFaults() => Checks.Require(
        Others.IsEmpty || Share * (Table.Problem.Budget - Table.Cost) >= LeastRowsLeft * (2 + Table.Problem.Tau),
        "budget", Table.Problem.Budget, $"larger, for {Others.Length + 1} losses");

    /// <inheritdoc cref="RunState.Asking"/>
    public BatchState Asking(Objective objective, int? rounds = null) => this with
    {
        Main = Main.Asking(objective, rounds),
        Others = [.. Others.Select(one => (one.Name, one.Run.Asking(ForOthers(objective, Table), rounds)))],
    };

    /// <inheritdoc cref="TableRun.NextOrder"/>
    public Order NextOrder(bool checksSeeds = false)
    {
        if (Others.IsEmpty) return Table.NextOrder(checksSeeds);
        var (problem, targets) = (Table.Problem, PairedTargets.ToArray());
        var own = Order.Joined(Runs.Select(run => run.OnTable!.NextOrder(share: Share)), problem.Table.Rows);
        if (Table.Rounds.Length + 1 < problem.Rounds) return own;

        var (worth, most) = (own.Cost(problem.Tau), (problem.Budget - Table.Cost - own.Cost(problem.Tau)) / targets.Length);
        var bands = from target in targets
                    let posteriors = Runs.Select(run => run.OnTable!.PriorOf(target)).ToArray()
                    let band = TableChange.Plan(posteriors, problem, problem.Leads(target) ? worth : 0, most)
                    select new Order(band.Rows, band.Paths, [band]);
        return Order.Joined([own, .. bands], problem.Table.Rows);
    }

    public BatchState After(TableRound round)
    {
        var taken = 0;
        RunState Advanced(RunState run, TableRound own)
        {
            var count = run.OnTable!.Rounds.IsEmpty ? 0 : run.OnTable.Targets.Length;
            return run.After(
                own with { Order = own.Order with { Samples = own.Order.Samples.Slice((taken += count) - count, count) } });
        }

        var main = Advanced(Main, round);
        var others = Table.Rounds.IsEmpty
            ? round.Columns.Select(
                name => (Name: name, Run: new RunState(Main.Setup).Asking(ForOthers(Main.Objective, main.OnTable!))))
            : Others;
        TableRound ColumnOf(int at) => new(round.Order, Array.ConvertAll(round.Results, one => one.Columns![at]));
        return this with
        {
            Main = main,
            Others = [.. others.Select((one, at) => (one.Name, Advanced(one.Run, ColumnOf(at))))],
            Bands = round.Order.Samples[taken..],
        };
    }

    /// <summary>The outputs' samples are drawn apart, so their errors count as independent.</summary>
    public Result Read()
    {
        var (main, others) = (Estimator.Read(Main), Others.Select(one => (one.Name, Result: Estimator.Read(one.Run))).ToArray());
        if (others is []) return main;
        return !HasVariants ? Standalone.Join(main, others, (_, _, _) => 0) : main with
        {
            Changes =
            [
                .. from variant in others
                   from at in Enumerable.Range(0, ChangedTargets.Length)
                   select ChangeIn(variant.Name, main.Estimates[at], variant.Result.Estimates[at], variant.Result.State),
            ],
            Warnings =
            [
                .. main.Warnings,
                .. others.SelectMany(
                    one => Comparison.DoubtsIn(one.Result).Except(main.Warnings), (one, its) => its.In(one.Name)),
            ],
        };
    }

    /// <summary>An output is held to the error that the total is held to, as the rounds so far show that.</summary>
    private Objective ForOthers(Objective objective, TableRun main)
    {
        if (HasVariants) return objective;
        var kept =
            Main.Objectives.SelectMany(one => one.Targets).Concat(objective.Targets).Where(one => one.HasStandalone).ToHashSet();
        objective =
            objective with { Targets = [.. objective.Targets.Select(one => one with { HasStandalone = kept.Contains(one) })] };
        return objective.ForEachOutput(target =>
            RoundPlanner.WantedError(objective.ErrorOf(target),
                main.Targets.Contains(target) ? main.PriorOf(target) : main.PosteriorsOf([target])[0]));
    }

    /// <summary>The paired estimate, unless there is none yet, or the two runs' own estimates give a narrower interval.</summary>
    private Change ChangeIn(string name, Estimate first, Estimate second, RunState variant)
    {
        var (apart, at) = (Comparison.Apart(first, second), PairedTargets.ToList().IndexOf(first.Target));
        (Posterior, Func<int, RowResult>) Of(TableRun run) => (run.PriorOf(first.Target), row => run.Rounds[^1].Of(row).Result);
        var paired = at >= 0 && at < Bands.Length && Bands[at].Rows is not [] && Table.Rounds.Length > Table.RoundsBefore
            ? TableChange.Read(Bands[at], Of(Table), Of(variant.OnTable!), Table.Problem.SharedPaths)
            : null;
        return paired?.High - paired?.Low <= apart.High - apart.Low
            ? new(name, first.Target, paired!)
            : new(name, first.Target, apart) { IsPaired = false };
    }
}
