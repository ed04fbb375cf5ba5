// The smallest whole program: dotnet run examples/Annuity.cs
#:project ../src/Mlmc.Effects
#:property PublishAot=false

using Mlmc;

var annuity = NestedModel.Create(
    outer: draw => 100 * Real.Exp(0.07 + 0.2 * draw.Normal()),
    inner: (fund, draw) => Math.Exp(-0.25) * Real.Max(110 - fund * Real.Exp(0.02 + 0.6 * draw.Normal()), 0));

var risk = annuity.Estimate(Target.ValueAtRisk(0.95), Goal.Rmse(0.05), seed: 1);
Console.WriteLine($"{risk.Value} in [{risk.Low}, {risk.High}] from {risk.InnerSamples} paths");
