namespace Mlmc.Steps;

/// <summary>What the pilot of one stage is to plan. It never sees the model.</summary>
/// <param name="Targets">The first one sets the plan.</param>
/// <param name="Goal">With none, the pilot picks an error that suits the first target.</param>
/// <param name="Options">The user's choices.</param>
/// <param name="Constants">The user's own constants, if any.</param>
/// <param name="OuterDimension">How many normals make a scenario.</param>
/// <param name="OffersSobol">Whether the inner paths are ours to draw.</param>
internal sealed record EstimationProblem(
    ImmutableArray<Target> Targets, Goal? Goal, PlanOptions Options, Constants? Constants, int OuterDimension, bool OffersSobol)
{
    /// <summary>
    /// The most paths of a run that was given neither a cost nor an absolute error, and so may surprise its user.
    /// </summary>
    public const double DefaultPathLimit = 1e9;

    /// <summary>
    /// A further target may have this many times the default error. For a quantile of a normal law, that is 4% of the range from
    /// its 10% to its 90% quantile.
    /// </summary>
    private const double SecondaryErrors = 10;

    public Target FirstTarget => Targets[0];

    /// <summary>Whether the losses beyond the first target's threshold matter, and not only their probability.</summary>
    public bool ReadsBeyondThreshold => Targets.Length > 1 || FirstTarget is { IsStopLoss: true } or { Function: not null };

    /// <summary>τ: the cost of a scenario, in inner paths.</summary>
    public double Tau => Options.Tau;

    /// <summary>Whether a pilot's rounds may use Sobol points.</summary>
    public bool UsesSobol => OffersSobol && Options.Inner != InnerSampling.Random;

    /// <summary>How many draws of a path can be steered.</summary>
    public int PathDimension { get; init; }

    /// <summary>Tells this model from others, and says nothing else about it.</summary>
    public string ModelIdentity { get; init; } = "";

    /// <summary>What earlier stages have left of <see cref="DefaultPathLimit"/>.</summary>
    public double PathLimit { get; init; } = DefaultPathLimit;

    /// <summary>How many outputs add up to the loss.</summary>
    public int Outputs { get; init; } = 1;

    /// <summary>Whether the model names its factors.</summary>
    public bool NamesFactors { get; init; }

    /// <summary>Whether some target reads several outputs, and not just their sum.</summary>
    public bool IsJoint => Targets.Any(target => target.IsJointOver(Outputs));

    /// <summary>Whether the user left the method, the planner and the constants to the pilot.</summary>
    public bool ChoosesFreely => Options is { Method: Method.Auto, Planner: null } && Constants is null;

    /// <summary>Whether all of a budget is to be spent, so that there is no error to reach.</summary>
    public bool SpendsBudget => Goal is { IsBudget: true } && !IsSecondary;

    /// <summary>Whether this is the problem of a further target, which shares the limit on the cost but not the error.</summary>
    public bool IsSecondary { get; init; }

    /// <summary>The problem of resolving one of the further targets.</summary>
    public EstimationProblem About(Target further) => this with { Targets = [further], IsSecondary = true };

    /// <summary>
    /// The cost that may still be spent, on scenarios of some paths each. It is infinite where there is no limit.
    /// </summary>
    public double Allowance(MethodState state, double paths) => Goal is null or { Error: null, Cost: null }
        ? (PathLimit - state.InnerSamples) * (1 + (Tau / paths))
        : Goal.Cost - state.Cost ?? double.PositiveInfinity;

    /// <summary>The error asked for, or else the target's default.</summary>
    public double WantedError(RoughTarget rough)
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
    public PilotDecision Decide(Plan plan, double error, double? costOfGoal) =>
        new(plan, SpendsBudget ? Goal : Goal?.SettledAt(error) ?? Goal.Rmse(error)) { CostOfGoal = costOfGoal };

    /// <summary>Turns an error on the expectation of the first target's f into the target's own unit.</summary>
    public double PayoffToTargetScale(double tail, double scale) => FirstTarget.InOwnUnit(1, scale / tail);
}
