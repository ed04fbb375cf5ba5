using LanguageExt;

namespace Mlmc.Planning;

/// <summary>Picks the planner that the options name, and rounds its design to a plan.</summary>
internal static class Planners
{
    /// <summary>Counts of paths must fit in 63 bits.</summary>
    private const double CountLimit = 4e18;

    public static Fin<Plan> Checked(Constants constants, Goal goal, PlanOptions options) =>
        Checks.Gather(goal, [.. Checks.Of(constants), .. Checks.Of(goal, options.Tau), .. Checks.Of(options, constants)])
            .Match(valid => Rounded(Design(constants, valid, options), constants, valid, options), Refuse);

    public static Design? Design(Constants constants, Goal goal, PlanOptions options, double leastK = 1) =>
        (PlannerOf(constants, options), goal) switch
        {
            (Planner.ClosedForm, { Error: { } error }) => ClosedForm(constants, options).ForError(error),
            (Planner.ClosedForm, { Cost: { } budget }) => ClosedForm(constants, options).ForBudget(budget),
            (Planner.Cardano, { Error: { } error }) => Cardano.ForError(constants, options.Tau, error, leastK),
            (_, { Error: { } error }) => OptimizedPlanner.ForError(constants, options.PaperMethod, options.Tau, error, leastK),

            // Cardano's K at the best error for a budget is the search's K, so one search serves both.
            _ => OptimizedPlanner.ForBudget(constants, options.PaperMethod, options.Tau, goal.Cost ?? 0, leastK),
        };

    /// <summary>The J_r round up for an error, and down for a budget.</summary>
    public static Fin<Plan> Rounded(Design? design, Constants constants, Goal goal, PlanOptions options)
    {
        if (design is null && goal.Cost is not null)
        {
            return Checks.Refuse<Plan>(goal.Refusal("is too small: it must pay for one scenario at each level of the plan"));
        }

        if (design is null || !(design.Cost < CountLimit && Proxies.Paths(design.K, design.R) < CountLimit))
        {
            return Checks.Refuse<Plan>(TooCostly(goal, design?.Cost ?? double.PositiveInfinity));
        }

        long Scenarios(double share) => (long)Math.Max(1, goal.Cost is null ? Math.Ceiling(design.J * share) : design.J * share);
        return Shaped((long)design.K, [.. design.Shares.Select(Scenarios)], options, constants.Alpha) with
        {
            Planner = PlannerOf(constants, options),
            Constants = constants,
            Epsilon = design.Error,
            J = design.J,
            Q = design.Shares,
        };
    }

    public static Fin<Plan> ByHand(long k, IReadOnlyList<long> scenarios, PlanOptions options, double alpha)
    {
        var mostLevels = options.Method == Method.Nested ? 1 : OptimizedPlanner.MaxLevels;
        var paths = scenarios.Select((count, level) => count * Proxies.Paths(k, level)).Sum();
        return Checks.Gather(options,
        [
            .. Checks.Of(options, new Constants(0, 0, 1)),
            .. Checks.Positive("alpha", alpha),
            .. Checks.Require(k >= 1, "k", k, "at least 1"),
            .. Checks.Require(scenarios.Count >= 1 && scenarios.Count <= mostLevels, "levels", scenarios.Count, $"from 1 to {mostLevels}"),
            .. scenarios.SelectMany(count => Checks.Require(count >= 1, "scenarios", count, "at least 1")),
            .. Checks.Require(paths < CountLimit, "paths", paths, "below 4e18 in all"),
        ]).Match(valid => Shaped(k, scenarios, valid, alpha), Refuse);
    }

    public static Plan Shaped(long k, IReadOnlyList<long> scenarios, PlanOptions options, double alpha = 1)
    {
        var total = scenarios.Sum(count => (double)count);
        return new()
        {
            Method = options.PaperMethod,
            Differences = options.Differences,
            Inner = options.Inner == InnerSampling.Sobol ? InnerSampling.Sobol : InnerSampling.Random,
            Tau = options.Tau,
            Alpha = alpha,
            J = total,
            Q = [.. scenarios.Select(count => count / total)],
            Weights = Weights.For(options.PaperMethod, alpha, scenarios.Count),
            Levels = [.. scenarios.Select((count, level) => new Level(count, k << level))],
        };
    }

    public static Fault TooCostly(Goal goal, double cost) => goal.Refusal(FormattableString.Invariant(
        $"is out of reach: it would cost {Math.Min(cost, 1e300):0.0e0} inner paths or so, and a run may cost at most 1e15"));

    /// <summary>With V1 = 0 the closed form's upper levels would get no scenarios, so the search takes over.</summary>
    private static Planner PlannerOf(Constants constants, PlanOptions options) =>
        options.Planner is { } planner && (planner, constants.V1) != (Planner.ClosedForm, 0) ? planner : Planner.Optimized;

    private static ClosedFormPlanner ClosedForm(Constants constants, PlanOptions options) =>
        new(constants, options.PaperMethod, options.Tau, options.KMin);

    private static Fin<Plan> Refuse(Seq<Fault> faults) => Checks.Refuse<Plan>([.. faults]);
}
