using LanguageExt;

namespace Mlmc.Planning;

/// <summary>Picks the planner that the options name, and rounds its design to a plan.</summary>
internal static class Planners
{
    /// <summary>Counts of paths must fit in 63 bits.</summary>
    private const double CountLimit = 4e18;

    /// <summary>A plan that is too large to run may still be made, to show its cost.</summary>
    private const string PlanLimit = "a plan may cost at most 4e18", RunLimit = "a run may cost at most 1e15";

    public static Fin<Plan> Checked(Constants constants, Goal goal, PlanOptions options) =>
        Checks.Gather(goal, [.. Checks.Of(constants), .. Checks.Of(goal, options.Tau), .. Checks.Of(options, constants)])
            .Match(valid => Unpiloted(constants, valid, options), Refuse);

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
    public static Fin<Plan> Rounded(Design? design, Constants constants, Goal goal, PlanOptions options, string limit = RunLimit)
    {
        if (design is null && goal.Cost is not null) return TooSmall(goal);
        if (design is not { MostCost: < CountLimit })
        {
            return Checks.Refuse<Plan>(TooCostly(goal, design?.MostCost ?? double.PositiveInfinity, limit));
        }

        long Scenarios(double share) => (long)Math.Max(1, goal.Cost is null ? Math.Ceiling(design.J * share) : design.J * share);
        return Within(goal, Shaped((long)design.K, [.. design.Shares.Select(Scenarios)], options, constants.Alpha) with
        {
            Planner = PlannerOf(constants, options),
            Constants = constants,
            Epsilon = design.Error,
            J = design.J,
            Q = design.Shares,
        });
    }

    public static Fin<Plan> ByHand(long k, IReadOnlyList<long> scenarios, PlanOptions options, double alpha)
    {
        var mostLevels = options.Method == Method.Nested ? 1 : OptimizedPlanner.MaxLevels;
        var levels = Math.Clamp(scenarios.Count, 1, mostLevels);
        var paths = scenarios.Select((count, level) => count * ErrorProxies.Paths(k, level)).Sum();
        return Checks.Gather(options,
        [
            .. Checks.Of(options, new Constants(0, 0, 1)),
            .. Weights.Faults(options.PaperMethod, alpha, levels),
            .. Checks.Require(k >= 1, "k", k, "at least 1"),
            .. Checks.Require(scenarios.Count == levels, "levels", scenarios.Count, $"from 1 to {mostLevels}"),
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

    public static Fault TooCostly(Goal goal, double cost, string limit = RunLimit) => goal.Refusal(FormattableString.Invariant(
        $"is out of reach: it would cost {Math.Min(cost, 1e300):0.0e0} inner paths or so, and {limit}"));

    /// <summary>An error with a limit is planned for the error if that fits, and otherwise for the limit.</summary>
    private static Fin<Plan> Unpiloted(Constants constants, Goal goal, PlanOptions options)
    {
        if (goal.RelativeError is not null)
        {
            return Checks.Refuse<Plan>(
                goal.WithoutLimit.Refusal("is a share of a value that only a run finds: give an error in the unit of f"));
        }

        var fits = !goal.IsBudget && (goal.Cost is null || Design(constants, goal.WithoutLimit, options)?.MostCost <= goal.Cost);
        var binding = fits ? goal.WithoutLimit : Goal.Budget(goal.Cost!.Value);
        return Rounded(Design(constants, binding, options), constants, binding, options, PlanLimit);
    }

    /// <summary>A J_r just below a whole number can round up to it, and so pass the budget by a hair.</summary>
    private static Fin<Plan> Within(Goal goal, Plan plan)
    {
        if (goal.Cost is not { } budget || plan.ExactCost <= budget) return plan;
        var largest = plan.Levels.MaxBy(level => level.Outer)!;
        var fewer = largest with { Outer = largest.Outer - 1 };
        return fewer.Outer == 0 ? TooSmall(goal) : plan with { Levels = plan.Levels.Replace(largest, fewer) };
    }

    private static Fin<Plan> TooSmall(Goal goal) =>
        Checks.Refuse<Plan>(goal.Refusal("is too small: it must pay for one scenario at each level of the plan"));

    /// <summary>With V1 = 0 the closed form's upper levels would get no scenarios, so the search takes over.</summary>
    private static Planner PlannerOf(Constants constants, PlanOptions options) =>
        options.Planner is { } planner && (planner, constants.V1) != (Planner.ClosedForm, 0) ? planner : Planner.Optimized;

    private static ClosedFormPlanner ClosedForm(Constants constants, PlanOptions options) =>
        new(constants, options.PaperMethod, options.Tau, options.KMin);

    private static Fin<Plan> Refuse(Seq<Fault> faults) => Checks.Refuse<Plan>([.. faults]);
}
