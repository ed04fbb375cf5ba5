namespace Mlmc.Steps;

/// <summary>All that a method knows before it draws anything. It never sees the model.</summary>
/// <param name="Targets">The first one sets the plan.</param>
/// <param name="Goal">With none, the pilot picks an error that suits the first target.</param>
/// <param name="Options">The user's choices.</param>
/// <param name="Constants">The user's own constants, if any.</param>
/// <param name="OuterDimension">How many normals make a scenario.</param>
/// <param name="OffersSobol">Whether the inner paths are ours to draw.</param>
internal sealed record EstimationProblem(
    ImmutableArray<Target> Targets, Goal? Goal, PlanOptions Options, Constants? Constants, int OuterDimension, bool OffersSobol)
{
    public Target FirstTarget => Targets[0];

    /// <summary>τ: the cost of a scenario, in inner paths.</summary>
    public double Tau => Options.Tau;

    /// <summary>What is left of the budget after some cost, if the goal is a budget.</summary>
    public double? BudgetAfter(double cost) => Goal?.Cost - cost;

    /// <summary>The error asked for, or else 1% of the spread of the loss or of f, or 2% of a probability or an excess.</summary>
    public double WantedError(double spread, double tail, double width)
    {
        var error = Goal?.Error ?? FirstTarget.Kind switch
        {
            TargetKind.Cdf or TargetKind.Exceedance => 0.02 * tail,
            TargetKind.Excess => 0.02 * tail * width,
            _ => 0.01 * spread,
        };

        // A loss that doesn't vary is exact under any goal.
        return error > 0 ? error : 1e-9;
    }

    /// <summary>Turns an error on the expectation of the first target's f into the target's own unit.</summary>
    public double PayoffToTargetScale(double tail, double width) => FirstTarget.Kind switch
    {
        TargetKind.ValueAtRisk => width / tail,
        TargetKind.ExpectedShortfall => 1 / (1 - FirstTarget.At),
        _ => 1,
    };
}
