using static System.FormattableString;

namespace Mlmc;

/// <summary>A reason to doubt a result, and what to do about it.</summary>
public sealed partial record Warning
{
    internal const string Unresolved = "tail-unresolved", Missed = "goal-missed";

    /// <summary>The measured error may pass the goal by this factor before that is worth a warning.</summary>
    internal const double GoalTolerance = 1.5;

    private Warning(string code, string message) => (Code, Message) = (code, message);

    private Warning(Target? target, string code, string message)
        : this(code, target is null ? message : $"{target}: {message}") => Target = target;

    /// <summary>A name that scripts can rely on, such as "heavy-tails".</summary>
    public string Code { get; }

    /// <summary>What was seen, and what to do. The wording may change between versions.</summary>
    public string Message { get; }

    /// <summary>The target that the warning is about, or null if it is about the whole result.</summary>
    public Target? Target { get; private init; }

    internal static Warning SingleScenario { get; } = new(
        "single-scenario", "A level has only one scenario, so there is no standard error and no interval. Use more scenarios.");

    internal static Warning BiasUnchecked { get; } = new(
        "bias-unchecked",
        "A scenario's values don't split into two halves, so the bias of nesting is neither corrected nor checked, and the " +
        "interval may miss the answer. Give each scenario at least two values. In a file, a column named scenario says which " +
        "rows belong together.");

    internal static Warning ClosedFormBias { get; } = new(
        "closed-form-bias",
        "The closed form for ML2R ignores c1, which here exceeds the growth, so it can miss the goal. " +
        "Use the optimized planner.");

    /// <summary>The code, then the message.</summary>
    public override string ToString() => $"{Code}: {Message}";

    internal static Warning TailUnresolved(Target target, double scenarios, bool isPlainSample = true) => new(
        target,
        Unresolved,
        Invariant($"only about {scenarios:0} scenarios lie in this tail, and 30 are needed, so the estimate is rough. ") +
        (isPlainSample ? "Use more scenarios." : "Plan a run for this target, or give it a larger budget."));

    internal static Warning Unbounded(Target target) => new(
        target,
        Unresolved,
        "the sample is too small to give the interval both its ends, so the estimate is rough. Use more paths, and give this " +
        "target a goal if it has none.");

    internal static Warning FewRowsInTail(Target target, double rows) => new(
        target,
        Unresolved,
        Invariant($"the table has about {rows:0} rows in this tail, so another table could give a very different answer, ") +
        "and the table error is rough. Use a larger table.");

    internal static Warning NoVariation(long paths) => new(
        "no-variation",
        Invariant($"All {paths:N0} paths gave the same loss, so the result is that loss. A payoff that is rarer than one in ") +
        Invariant($"{paths / 3:N0} paths would have gone unseen. If there is one, make it likelier and weight it in the model."));

    internal static Warning SurprisingRow(Target target) => new(
        target,
        "missed-region",
        "a row had a far more extreme loss than the proxy predicted. Few such rows were run, so the estimate is uncertain. " +
        "Give a larger budget.");

    internal static Warning WildRows(IEnumerable<string> names) => new(
        "heavy-tails",
        $"A few scenarios have paths far beyond all the others': {string.Join(", ", names.Select(name => $"'{name}'"))}. " +
        "If the engine failed there, the result stands. If any scenario can have such a path, every loss may be off by more " +
        "than the interval: make those paths likelier and weight them in the model.");

    internal static Warning HeavyTails(Target? target) => new(
        target,
        "heavy-tails",
        $"{(target is null ? "The" : "the")} paths have rare jumps or heavy tails, which a scenario has too few paths to " +
        "average out, so the bias may exceed its allowance. Ask for a smaller error or a larger budget, or make the jumps " +
        "likelier and weight them in the model.");

    internal static Warning RarePayoff(double mean) => new(
        null,
        "rare-payoff",
        FormattableString.Invariant(
            $"Paths with extreme draws showed a rare payoff that adds roughly {mean:G1} to the losses, ") +
        "but the run could not measure it. It may need many events at once, the model may fail there, or the budget may be " +
        "too small. In your model, draw that event more often and weight its payoff by the likelihood ratio.");

    internal static Warning Atom(Target target) => new(
        target,
        "atom",
        "many scenarios have nearly the same loss at the threshold, as at a cap or a floor, and the paths can't tell them " +
        "apart. The interval was widened. Move the threshold away from that loss, or use more paths.");

    internal static Warning NoisyMeans(Target target) => new(
        target,
        "noisy-means",
        "each scenario has too few paths to show the shape of the distribution at the threshold, so the bias may exceed its " +
        "allowance. To get more paths, give a larger budget or ask for a smaller error.");

    internal static Warning BiasContradicted(Target target) => new(
        target,
        "bias-contradicted",
        "the sample shows more bias than the plan allowed for, so the interval was widened. If you gave constants, leave " +
        "them out. Otherwise ask for a smaller error.");

    internal static Warning MissedRegion(Target target) => new(
        target,
        "missed-region",
        "an extreme loss came from a region where few scenarios were drawn, so the estimate and its error are " +
        "uncertain. Check the result with the method ml2r.");

    internal static Warning StagesDisagree(Target target) => new(
        target,
        "missed-region",
        "two independent stages of the run disagree, so one has missed a region of losses or a rare payoff. The interval " +
        "holds both. Check the result with the method ml2r.");

    internal static Warning CoarseHistogram(Target target) => new(
        target,
        "coarse-histogram",
        "the histogram is coarser here than the standard error, so the interval was widened by one bin. Plan a " +
        "run for this level and few others, or for the probability at a threshold, which is then not binned.");

    internal static Warning GoalMissed(Target target, double reached, double goal) => new(
        target,
        Missed,
        Invariant($"the error is about {reached:G2}, where the goal was {goal:G3}. The interval allows for it. ") +
        "For a narrower interval, ask for a smaller error, or give a larger budget.");

    internal static Warning LimitReached(Target target, double reached, double goal, double cost) => new(
        target,
        Missed,
        Invariant($"the run stopped at its limit on the cost, with an error of about {reached:G2}. ") +
        Invariant($"The goal of {goal:G3} would cost about {Math.Min(cost, 1e300):0.0e0} inner paths."));

    /// <summary>What can be said against a plan before it is sampled.</summary>
    internal static ImmutableArray<Warning> About(Plan plan) =>
        plan is { Planner: Planner.ClosedForm, Method: Method.Ml2r, Constants: { } constants }
        && Math.Abs(constants.C1) > constants.Growth
            ? [ClosedFormBias]
            : [];
}
