using static System.FormattableString;

namespace Mlmc.Methods.Tail;

/// <summary>Why the tail method declines.</summary>
/// <param name="Clause">The reason in words, to follow "as" in a sentence.</param>
internal sealed record TailObstacle(string Clause) : DeclineReason
{
    public static TailObstacle NoNormals { get; } = new("the scenario has no normals to shift");

    public static TailObstacle JointTarget { get; } = new("a target is a function of several outputs");

    public static TailObstacle NoScenarioReaches { get; } = new("no scenario reaches the threshold");

    public static TailObstacle ShiftIneffective { get; } = new("shifting the scenario's normals hardly reaches the tail");

    public static TailObstacle FlatLoss { get; } = new("the loss is flat or has an atom in the tail");

    public static TailObstacle TooManyFactors { get; } =
        new(Invariant($"its pilot can't hold scenarios of more than {TailEligibility.MostFactors:N0} factors"));

    public static TailObstacle DearerThanMl2r { get; } = new("it would cost more than ML2R");

    public override ImmutableArray<Fault> Faults =>
        [new("method", Asked.Word(), $"can't work here, as {Clause}: use auto or ml2r")];

    /// <summary>The method that the user named, which shares the search.</summary>
    public Method Asked { get; init; } = Method.Tail;

    public static TailObstacle NoiseHidesTail(long paths) =>
        new(Invariant($"the inner noise hides the tail even with {paths:N0} paths, as at an atom or a cap"));

    public static TailObstacle TooFewPaths(long paths) => new(Invariant($"no number of paths up to {paths:N0} meets the goal"));

    public static TailObstacle BudgetTooSmall(double enough) =>
        new(Invariant($"the budget is too small for it, which needs about {Math.Ceiling(enough):0}"));

    public static TailObstacle OverCostLimit(double cost) =>
        new(Invariant($"it would cost {cost:0.0e0}, over the limit of 1e15"));
}
