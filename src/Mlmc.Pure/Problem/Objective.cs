namespace Mlmc;

/// <summary>What a run is asked for: its targets, each perhaps with an error to reach, and the most to spend.</summary>
/// <param name="Targets">The targets, in the user's order.</param>
/// <param name="Budget">The most to spend. It is all spent if no target has a goal, and is only a limit otherwise.</param>
internal sealed record Objective(ImmutableArray<Target> Targets, double? Budget)
{
    /// <summary>What the methods estimate: the targets, with each combination's terms in its place.</summary>
    public ImmutableArray<Target> Terms => [.. Targets.SelectMany(target => target.Terms, (_, term) => term.Target)];

    /// <summary>The terms that plans are made for: those with a goal, or else the first.</summary>
    public ImmutableArray<Target> Leading =>
        Terms.Distinct().Where(term => ErrorOf(term) is not null).DefaultIfEmpty(Terms[0]).ToImmutableArray();

    private bool HasErrors => Targets.Any(one => one.Goal is not null);

    private bool SpendsBudget => Budget is not null && !HasErrors;

    /// <summary>A run's goal gives the budget, and its error is the first target's.</summary>
    public static Objective Of(ImmutableArray<Target> targets, Goal? goal) =>
        new(goal is { IsBudget: false } ? targets.SetItem(0, targets[0].WithGoal(goal.WithoutLimit)) : targets, goal?.Cost);

    /// <summary>A leading term's error within the budget, or the budget alone. Null asks for the default error.</summary>
    public Goal? GoalOf(Target term) => Budget is { } cost ? ErrorOf(term)?.Within(cost) ?? Goal.Budget(cost) : ErrorOf(term);

    /// <summary>
    /// The smallest error that any target asks of a term. A combination shares its error equally among its terms, which is enough
    /// however their errors are correlated.
    /// </summary>
    public Goal? ErrorOf(Target term) =>
        (from target in Targets
         where target.Goal is not null
         from part in target.Terms
         where part.Target == term && part.Factor != 0
         select target.Goal!.Times(1 / Math.Abs(part.Factor) / target.Terms.Length))
             .MinBy(goal => goal.Error ?? goal.RelativeError);

    /// <summary>
    /// The objective after a refinement, in which the caller gives only what is new. Each goal stays until it is replaced, and so
    /// does a limit on the cost. A budget alone is to be spent, and replaces the goals.
    /// </summary>
    /// <param name="targets">All the targets, or null to keep the present ones.</param>
    /// <param name="goal">The first target's error and the budget, or null to keep the present ones.</param>
    /// <exception cref="InvalidInputException">A setting is not allowed.</exception>
    public Objective RefinedBy(IEnumerable<Target>? targets, Goal? goal)
    {
        var given = targets is null ? Targets : Checks.Listed(targets);
        Checks.Demand([.. Checks.Of(given), .. Checks.Of(goal, 0)]);
        Goal? GoalOf(Target one) => goal is { IsBudget: true }
            ? one.Goal == GoalGivenTo(one) ? null : one.Goal
            : one.Goal ?? GoalGivenTo(one);
        var refined = Of([.. given.Select(one => one with { Goal = GoalOf(one) })], goal);
        Checks.Demand([.. Checks.Of(refined.Targets, null)]);
        return refined with { Budget = refined.Budget ?? (SpendsBudget && refined.HasErrors ? null : Budget) };
    }

    /// <summary>What each output is asked for on its own. There are no targets unless some want stand-alone figures.</summary>
    /// <param name="errorOf">The error that the total's figure is held to.</param>
    public Objective ForEachOutput(Func<Target, double> errorOf)
    {
        Target[] wanted = [.. Targets.Where(one => one.HasStandalone).Distinct()];
        var leading = SpendsBudget ? [] : wanted.Intersect(Leading).DefaultIfEmpty(wanted.FirstOrDefault()).ToArray();
        Goal? GoalOf(Target one) => leading.Contains(one) && errorOf(one) is > 0 and var error ? Goal.Rmse(error) : null;
        return new([.. wanted.Select(one => one with { Goal = GoalOf(one), HasStandalone = false })], Budget);
    }

    /// <summary>
    /// An objective that asks for all that this one and an earlier one do, or the earlier one itself if this adds nothing. The
    /// goals of both must be absolute errors.
    /// </summary>
    public Objective Beyond(Objective earlier)
    {
        Goal? GoalOf(Target one) =>
            SpendsBudget ? null : new[] { GoalGivenTo(one), earlier.GoalGivenTo(one) }.OfType<Goal>().MinBy(goal => goal.Error);
        Objective both = new([.. earlier.Targets.Union(Targets).Select(one => one with { Goal = GoalOf(one) })], Budget);
        return both.Refines(earlier) ? both : earlier;
    }

    /// <summary>Throws unless this objective <see cref="Refines"/> an earlier objective.</summary>
    public void DemandMoreThan(Objective earlier)
    {
        if (!Refines(earlier))
        {
            throw new InvalidInputException(
                $"'{this}' doesn't refine '{earlier}'. Keep every target and every goal, and ask for a smaller error, " +
                "a larger budget or more targets.");
        }
    }

    /// <summary>For people: the leading targets with their goals, and how many others there are.</summary>
    public override string ToString()
    {
        Target[] shown = [.. Targets.Where(one => one.Goal is not null).DefaultIfEmpty(Targets[0])];
        return string.Join(", ", shown.Select(one => one.Goal is null ? $"{one}" : $"{one} to {one.Goal}"))
            + (Targets.Length > shown.Length ? $" and {Targets.Length - shown.Length} more" : "")
            + (Budget is { } cost ? $", with {Goal.Budget(cost)}" : "");
    }

    /// <summary>
    /// Whether this objective asks for all that an earlier objective did, and for more targets, less error or more spending.
    /// </summary>
    public bool Refines(Objective earlier)
    {
        // An error and a share can't be compared before the value is known, so each counts as tighter than the other.
        static bool IsTighter(Goal? goal, Goal? than) =>
            goal is not null && !(goal.Error >= than?.Error || goal.RelativeError >= than?.RelativeError);

        bool IsKept(Target old) => Targets.Contains(old) && earlier.GoalGivenTo(old) is var before
            && (before is null || SpendsBudget || GoalGivenTo(old) == before || IsTighter(GoalGivenTo(old), before));

        var spendsMore = HasErrors
            ? (Budget ?? double.PositiveInfinity) > earlier.Budget
            : Budget > (earlier.SpendsBudget ? earlier.Budget : 0);
        return earlier.Targets.All(IsKept) && (spendsMore
            || Targets.Any(one => !earlier.Targets.Contains(one) || IsTighter(GoalGivenTo(one), earlier.GoalGivenTo(one))));
    }

    /// <summary>The error that the user asked of one of the targets, if any.</summary>
    public Goal? GoalGivenTo(Target target) =>
        Targets.Where(target.Equals).Select(one => one.Goal).OfType<Goal>().FirstOrDefault();
}
