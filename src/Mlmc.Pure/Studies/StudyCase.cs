using Mlmc.Numerics;

namespace Mlmc;

/// <summary>One row of a study: a way to estimate, and its goal.</summary>
/// <param name="Name">The case's name in tables and charts. Cases with the same name form one curve.</param>
/// <param name="Goal">The goal of each replication.</param>
/// <param name="Options">The case's method, planner, differences, inner sampling and τ.</param>
public sealed record StudyCase(string Name, Goal Goal, PlanOptions Options)
{
    /// <summary>A method of your own, which runs in place of the one in the options.</summary>
    public IMethod? OwnMethod { get; init; }

    /// <summary>
    /// The paper's five estimators under one goal: nested sampling, and MLMC and ML2R with closed-form and with optimized plans.
    /// </summary>
    /// <param name="goal">The goal of each replication.</param>
    /// <param name="tau">τ: the cost of a scenario, in inner paths.</param>
    public static ImmutableArray<StudyCase> Paper(Goal goal, double tau = 0) =>
    [
        new("nested", goal, new() { Tau = tau, Method = Method.Nested }),
        new("mlmc-closed-form", goal, new() { Tau = tau, Method = Method.Mlmc, Planner = Planner.ClosedForm }),
        new("mlmc", goal, new() { Tau = tau, Method = Method.Mlmc }),
        new("ml2r-closed-form", goal, new() { Tau = tau, Method = Method.Ml2r, Planner = Planner.ClosedForm }),
        new("ml2r", goal, new() { Tau = tau, Method = Method.Ml2r }),
    ];

    /// <summary>Picks the case's random streams, so that its figures don't depend on the cases beside it.</summary>
    internal long Key => (long)Name.Aggregate(default(StableHash), (hash, letter) => hash.With(letter))
        .With(BitConverter.DoubleToUInt64Bits(-Goal.Error ?? -Goal.RelativeError ?? Goal.Cost ?? 0))
        .With(BitConverter.DoubleToUInt64Bits(Options.Tau)).State;
}
