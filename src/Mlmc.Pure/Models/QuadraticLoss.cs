namespace Mlmc.Models;

/// <summary>After Giles and Haji-Ali (2019): a delta-hedged portfolio that loses t·(Y² − 1), on either side of Y.</summary>
internal sealed record QuadraticLoss(double T) : IDefinition
{
    public static Family Family { get; } = new(
        "quadratic",
        "A delta-hedged portfolio with negative gamma, which loses on large moves either way.",
        [new("t", 0.02, 1e-6, 1)],
        values => new QuadraticLoss(values["t"]));

    public NestedModel Simulation() => NestedModel.Create(
        outer: draw => draw.Normal(),
        inner: (move, draw) =>
        {
            var other = draw.Normal();
            return (T * ((move * move) - (other * other))) + (2 * Math.Sqrt(T * (1 - T)) * move * draw.Normal());
        });

    public ExactLaw Law() => new(normal => T * ((normal * normal) - 1), 0);
}
