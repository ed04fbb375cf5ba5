namespace Mlmc.Models;

/// <summary>A normal loss seen through normal noise. The mean of K paths is normal too, so its bias is known.</summary>
internal sealed record GaussianNoise(double OuterDeviation, double InnerDeviation, int Factors) : IDefinition
{
    public static Family Family { get; } = new(
        "gaussian",
        "A normal loss, spread over any number of factors, with normal inner noise.",
        [new("outer-sd", 1, 0, 1e15), new("inner-sd", 1, 0, 1e15), new("factors", 1, 1, 10_000, IsWhole: true)],
        values => new GaussianNoise(values["outer-sd"], values["inner-sd"], (int)values["factors"]));

    public NestedModel Simulation() => NestedModel.Create(
        outer: draw =>
        {
            var sum = draw.Normal();
            for (var factor = 1; factor < Factors; factor++)
                sum += draw.Normal();
            return OuterDeviation / Math.Sqrt(Factors) * sum;
        },
        inner: (loss, draw) => loss + (InnerDeviation * draw.Normal()));

    public ExactLaw Law() => new(normal => OuterDeviation * normal);
}
