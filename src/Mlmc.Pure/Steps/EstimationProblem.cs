using Mlmc.Steps;

namespace Mlmc;

/// <summary>
/// All that a method is told about a run: the targets, the goal, and a scenario's size and cost. A method never sees the model.
/// </summary>
public sealed record EstimationProblem
{
    /// <summary>
    /// The most paths of a run that was given neither a cost nor an absolute error, and so may surprise its user.
    /// </summary>
    internal const double DefaultPathLimit = 1e9;

    /// <summary>
    /// A further target may have this many times the default error. For a quantile of a normal law, that is 4% of the range from
    /// its 10% to its 90% quantile.
    /// </summary>
    private const double SecondaryErrors = 10;

    internal EstimationProblem(
        ImmutableArray<Target> targets, Goal? goal, PlanOptions options, Constants? constants, int outerDimension,
        bool offersSobol) =>
        (Targets, Goal, Options, Constants, OuterDimension, OffersSobol) =
            (targets, goal, options, constants, outerDimension, offersSobol);

    /// <summary>
    /// The targets to estimate. The goal is for the first one. None is a linear combination, as those are split into their terms.
    /// </summary>
    public ImmutableArray<Target> Targets { get; internal init; }

    /// <summary>The error to reach, the most to spend, or both. With none, the method picks an error.</summary>
    public Goal? Goal { get; internal init; }

    /// <summary>How many standard normals make a scenario.</summary>
    public int OuterDimension { get; }

    /// <summary>The user's choices.</summary>
    internal PlanOptions Options { get; init; }

    /// <summary>The user's own constants, if any.</summary>
    internal Constants? Constants { get; init; }

    /// <summary>Whether the library draws the inner paths, and so can make them Sobol points.</summary>
    internal bool OffersSobol { get; init; }

    /// <summary>The user's own method, if any.</summary>
    internal IMethod? OwnMethod { get; init; }

    internal Target FirstTarget => Targets[0];

    /// <summary>Whether the losses beyond the first target's threshold matter, and not only their probability.</summary>
    internal bool ReadsBeyondThreshold => Targets.Length > 1 || FirstTarget is { IsStopLoss: true } or { Function: not null };

    /// <summary>τ: the cost of a scenario, in inner paths.</summary>
    public double Tau => Options.Tau;

    /// <summary>Whether a pilot's rounds may use Sobol points.</summary>
    internal bool UsesSobol => OffersSobol && Options.Inner != InnerSampling.Random;

    /// <summary>How many of a path's draws the library can set, for importance sampling.</summary>
    internal int PathDimension { get; init; }

    /// <summary>Tells this model from others, and says nothing else about it.</summary>
    internal string ModelIdentity { get; init; } = "";

    /// <summary>What earlier stages have left of <see cref="DefaultPathLimit"/>.</summary>
    internal double PathLimit { get; init; } = DefaultPathLimit;

    /// <summary>How many outputs add up to the loss.</summary>
    internal int Outputs { get; init; } = 1;

    /// <summary>Whether the model names its factors.</summary>
    internal bool NamesFactors { get; init; }

    /// <summary>Whether some target reads several outputs, and not just their sum.</summary>
    internal bool IsJoint => Targets.Any(target => target.IsJointOver(Outputs));

    /// <summary>Whether the user left the method, the planner and the constants to the pilot.</summary>
    internal bool ChoosesFreely => Options is { Method: Method.Auto, Planner: null } && Constants is null;

    /// <summary>Whether all of a budget is to be spent, so that there is no error to reach.</summary>
    internal bool SpendsBudget => Goal is { IsBudget: true } && !IsSecondary;

    /// <summary>Whether this is the problem of a further target, which shares the limit on the cost but not the error.</summary>
    internal bool IsSecondary { get; init; }

    /// <summary>The problem of resolving one of the further targets.</summary>
    internal EstimationProblem About(Target further) => this with { Targets = [further], IsSecondary = true };

    /// <summary>
    /// The cost that may still be spent, on scenarios of some paths each. It is infinite where there is no limit.
    /// </summary>
    internal double Allowance(MethodState state, double paths) => Goal is null or { Error: null, Cost: null }
        ? (PathLimit - state.InnerSamples) * (1 + (Tau / paths))
        : Goal.Cost - state.Cost ?? double.PositiveInfinity;

    /// <summary>The error asked for, or else the target's default.</summary>
    internal double WantedError(RoughTarget rough)
    {
        var usual = FirstTarget.DefaultError(rough);
        var error = IsSecondary ? SecondaryErrors * usual : Goal?.Error ?? (Goal?.RelativeError * Math.Abs(rough.Value)) ?? usual;

        // A loss that doesn't vary is exact under any goal.
        return error > 0 ? error : 1e-9;
    }

    /// <summary>The decision for a plan. Its goal is the user's, with a default or a relative error settled.</summary>
    /// <param name="plan">What to sample.</param>
    /// <param name="error">The wanted error, which a budget ignores.</param>
    /// <param name="costOfGoal">What that error would cost, if the limit doesn't allow it.</param>
    internal PilotDecision Decide(Plan plan, double error, double? costOfGoal) =>
        new(plan, SpendsBudget ? Goal : Goal?.SettledAt(error) ?? Goal.Rmse(error)) { CostOfGoal = costOfGoal };

    /// <summary>Turns an error on the expectation of the first target's f into the target's own unit.</summary>
    internal double PayoffToTargetScale(double tail, double scale) => FirstTarget.InOwnUnit(1, scale / tail);
}
