using System.Numerics;
using Mlmc.Numerics;

namespace Mlmc.Methods.Proxy;

/// <summary>Makes the order of a round after the survey, from a sample for each target.</summary>
internal static class RoundPlanner
{
    /// <summary>
    /// Each further target's sample costs this share of an average leading one's, or has the fewest rows if that is more. That
    /// gives a neighbouring level of the benchmark's insurer about its table's error.
    /// </summary>
    private const double FurtherShare = 0.1;

    /// <summary>On a pool, a further target's sample may always cost this much, which is about a fifth of the pilot.</summary>
    private const double FurtherCostOnPool = 2.5e4;

    /// <summary>
    /// A training round spends this share again on all the rows alike, if that gives each two paths. Without that sweep, the
    /// benchmark's insurer costs twice as much at a tight goal. A pool's rows lie in the tail, and gain little from it.
    /// </summary>
    private const double SweepShare = 0.5;

    /// <summary>
    /// A table's own error counts as at least this share of what a normal law's would be. At an atom it is 0: this keeps the
    /// benchmark's cap2.4 near 1e7 paths.
    /// </summary>
    private const double LeastTableError = 0.25;

    /// <summary>A leading target's goal, in the unit of the loss. It is 0 under a budget alone.</summary>
    public static double WantedError(Goal? goal, Posterior posterior)
    {
        if (goal is { IsBudget: true }) return 0;
        var asked =
            goal?.Error ?? (goal?.RelativeError * Math.Abs(posterior.Target.ValueOf(posterior.Statistic, posterior.Slope)));
        if (asked > 0) return asked.Value / posterior.Unit;
        var tail = posterior.Target.SeenTail(posterior.Place);
        var density = Portable.NormalDensity(Portable.NormalQuantile(tail));
        var ifNormal = posterior.Spread * Math.Sqrt(tail * (1 - tail) * posterior.Place.Weight / posterior.Target.Size) / density;
        return Math.Max(posterior.TableError, LeastTableError * ifNormal) / 2;
    }

    /// <param name="problem">What was asked for.</param>
    /// <param name="posteriors">One for each of its targets, in their order.</param>
    /// <param name="round">The round's number, from 2 up.</param>
    /// <param name="left">What may still be spent. With k rounds to follow, the samples take at most 1 / (1 + 2k) of it.</param>
    /// <param name="earlierCost">
    /// The cost of the round that met the goals, for a refinement that only adds further targets.
    /// </param>
    public static Order Plan(
        TableProblem problem, ImmutableArray<Posterior> posteriors, int round, double left, double earlierCost)
    {
        var (tau, budget) = (problem.Tau, left / (1 + (2 * (problem.Rounds - round))));
        BandPlanner PlannerOf(Posterior posterior) => new(posterior, round, problem);
        Posterior[] leading = [.. posteriors.Where(one => problem.Leads(one.Target.Target))];
        BandSample Within(Posterior posterior, double most) =>
            PlannerOf(posterior)
                .Within(WantedError(problem.Objective.GoalOf(posterior.Target.Target), posterior), most, isLimit: true);

        // Where the goals together cost too much, each gets the same share of what it wants.
        var forGoals = budget / (1 + (FurtherShare * (posteriors.Length - leading.Length) / leading.Length));
        var goals = Array.ConvertAll(leading, posterior => Within(posterior, forGoals));
        var wanted = goals.Sum(plan => BandPlanner.CostOf(plan, tau));
        if (leading.Length > 1 && wanted > forGoals)
            goals = [.. goals.Select((plan, at) => Within(leading[at], BandPlanner.CostOf(plan, tau) * forGoals / wanted))];

        var each = FurtherShare * goals.Select(plan => BandPlanner.CostOf(plan, tau)).DefaultIfEmpty(earlierCost).Average();
        if (problem.Table.IsPool && round == problem.Rounds)
            each = Math.Max(each, Math.Min(FurtherShare * forGoals, FurtherCostOnPool));
        BandSample[] plans =
        [
            .. posteriors.Select(one =>
                Array.IndexOf(leading, one) is >= 0 and var at ? goals[at] : PlannerOf(one).Within(0, each, isLimit: false)),
        ];
        var cost = plans.Sum(plan => BandPlanner.CostOf(plan, tau));
        var sweep = Math.Min(problem.MostPaths, (SweepShare * Math.Min(cost, budget) / problem.Table.Rows) - tau);
        var everyRow = sweep >= 2 && round < problem.Rounds && !problem.Table.IsPool ? 1L << BitOperations.Log2((ulong)sweep) : 0;

        // A sample's cost is random, so its chances shrink by small steps until it fits.
        var most = round < problem.Rounds ? (1 + SweepShare) * budget : left;
        for (var scale = Math.Min(1, budget / cost); ; scale *= 0.98)
        {
            BandSample[] thinned = [.. plans.Zip(posteriors, (plan, its) => Thinned(plan, its, scale))];
            var order = Drawn(thinned, everyRow, problem.Table.Rows, problem.Numbers.For(-round));
            if (order.Cost(tau) <= most) return order;
        }
    }

    /// <summary>A plan with smaller chances. A heavy row that was certain to be run is the last to lose that.</summary>
    private static BandSample Thinned(BandSample plan, Posterior posterior, double scale)
    {
        double Chance(double chance, int row) =>
            Math.Min(1, scale * (chance < 1 ? chance : Math.Max(1, posterior.Target.WeightOf(row) / posterior.Place.Weight)));
        return plan with { Chances = [.. plan.Chances.Zip(plan.Rows, Chance)] };
    }

    /// <summary>Draws the order. A row gets the most paths that any target asks for. An order is never empty.</summary>
    private static Order Drawn(BandSample[] plans, long everyRow, int size, KeyedNumbers numbers)
    {
        long[] paths = [.. Enumerable.Repeat(everyRow, size)];
        ImmutableArray<BandSample> samples =
        [
            .. plans.Select((plan, at) => plan with { Drawn = Chances.Draw(plan.Chances, numbers.Uniform(at)) }),
        ];
        foreach (var sample in samples)
        {
            foreach (var at in sample.Drawn) paths[sample.Rows[at]] = Math.Max(paths[sample.Rows[at]], sample.Paths[at]);
        }

        if (!paths.AsSpan().ContainsAnyExcept(0)) paths[plans[0].Rows[0]] = 2;
        return Order.Of(paths, samples);
    }
}
