using Mlmc.Numerics;

namespace Mlmc.Methods.Proxy;

/// <summary>A finished round.</summary>
/// <param name="Order">What was run.</param>
/// <param name="Results">One for each of its rows.</param>
internal sealed record TableRound(Order Order, RowResult[] Results)
{
    /// <summary>The names of its results' parts, if they have any.</summary>
    public ImmutableArray<string> Outputs { get; init; } = [];

    public bool Has(int row) => Array.BinarySearch(Order.Rows, row) >= 0;

    /// <summary>The result of a row that is in the order.</summary>
    public (RowResult Result, long Paths) Of(int row)
    {
        var at = Array.BinarySearch(Order.Rows, row);
        return (Results[at], Order.Paths[at]);
    }
}

/// <summary>
/// The proxy method between two rounds. A regression says which rows matter, and a random sample of those, with fresh paths,
/// measures the answer. It takes any order with its results, so a stored run can go on under a version that plans otherwise.
/// </summary>
internal sealed record TableRun
{
    private TableRun(TableProblem problem) =>
        (Problem, Tally, Factors) = (problem, RowTally.Empty(problem.Table.Rows), new(() => Variable.Of(problem.Table)));

    public TableProblem Problem { get; }

    public ImmutableArray<TableRound> Rounds { get; private init; } = [];

    public RowTally Tally { get; private init; }

    /// <summary>What is known now. There is none before the survey.</summary>
    public Knowledge? Knowledge { get; private init; }

    /// <summary>What the last round was planned with. There is none before the second round.</summary>
    public Knowledge? Earlier { get; private init; }

    public double Cost => Rounds.Sum(round => round.Order.Cost(Problem.Tau));

    public bool IsDone => Rounds.Length >= Problem.Rounds;

    public KeyedNumbers Numbers => Problem.Numbers.For(Rounds.Length);

    private Lazy<ImmutableArray<Variable>> Factors { get; }

    public static TableRun Start(TableProblem problem) => new(problem);

    /// <param name="checksSeeds">Whether to repeat rows, until they have shown that the engine heeds its seeds.</param>
    public Order NextOrder(bool checksSeeds = false)
    {
        if (Knowledge is null) return Survey.Plan(Problem);
        var repeated = checksSeeds ? RepeatedRows.DueAfter(Problem, Rounds) : null;
        var order = RoundPlanner.Plan(Problem, Knowledge.Beliefs, Rounds.Length + 1, Allowance() - (repeated?.Cost ?? 0));
        return repeated?.AddTo(order, Problem.Table.Rows) ?? order;
    }

    public TableRun After(TableRound round)
    {
        var next = this with { Rounds = Rounds.Add(round), Tally = Tally.With(round.Order, round.Results), Earlier = Knowledge };
        if (Knowledge is not null && !Tally.IsFlat)
            return next with { Knowledge = Knowledge.Refitted(Factors.Value, next.Tally, next.Numbers) };

        // Until some loss has differed there is nothing to build on, so the fit starts afresh.
        IEnumerable<TableTarget> Targets(double[] proxy) => Knowledge?.Beliefs.Select(belief => belief.Target)
            ?? Problem.Targets.Distinct().Select(target => TableTarget.Of(target, proxy));
        var first = Knowledge.FromSurvey(Factors.Value, Targets, next.Tally, next.Numbers, Problem.HasFirstRule);
        return next with { Knowledge = first };
    }

    /// <summary>Beliefs about targets that no round was planned for, from a proxy that is fitted to them.</summary>
    public ImmutableArray<Belief> BeliefsAbout(IEnumerable<Target> targets)
    {
        var signed = targets.Select(target => TableTarget.Of(target, Knowledge!.Proxy));
        var rough = Knowledge!.About(signed, Tally, Numbers, Belief.MostNarrowing * Knowledge.Beliefs[0].Width);
        return rough.Refitted(Factors.Value, Tally, Numbers).Beliefs;
    }

    /// <summary>
    /// What may still be spent. No paths reach a goal for a probability at an atom, so unless the user has set a limit, the
    /// rounds after one that shows such an atom cost no more than those before.
    /// </summary>
    private double Allowance()
    {
        var (left, first) = (Problem.Budget - Cost, Knowledge!.Beliefs[0]);
        var isFutile = Problem.Goal?.Cost is null && Rounds[^1].Order.Samples is [var sample, ..]
            && TableAtom.RowsAt(first, sample, Rounds[^1].Of) > 0;
        return isFutile ? Math.Min(left, Cost) : left;
    }
}
