// A model that loops a random number of times, on Math.NET's distributions: dotnet run examples/Claims.cs
// The scenario is next year's view of the claim frequency, and the loss is the expected cost of a reinsurance layer.
#:project ../src/Mlmc.Effects
#:property PublishAot=false

using MathNet.Numerics.Distributions;
using Mlmc;

var layer = ScalarModel.Create(
    // Normal() lets the tail method steer the scenario. A draw from Random can't be steered.
    outer: draw => 4 * Math.Exp(0.25 * draw.Normal()),
    inner: (frequency, draw) =>
    {
        var total = 0.0;
        for (var claims = Poisson.Sample(draw.Random, frequency); claims > 0; claims--)
            total += Gamma.Sample(draw.Random, shape: 2, rate: 1);
        return Math.Clamp(total - 10, 0, 20);
    },
    name: "layer");

Console.WriteLine(layer.Estimate(Target.ValueAtRisk(0.995), Goal.Rmse(0.05), seed: 1));
