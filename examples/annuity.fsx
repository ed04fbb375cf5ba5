// The library from F#: dotnet build -c Release src/Mlmc.App && dotnet fsi examples/annuity.fsx
#I "../src/Mlmc.App/bin/Release/net10.0"
#r "Mlmc.Pure.dll"
#r "Mlmc.Effects.dll"

open Mlmc

let scenario (draw: Draw) = 100.0 * Real.Exp(0.07 + 0.2 * draw.Normal())

let path (fund: Real) (draw: Draw) =
    exp -0.25 * Real.Max(110.0 - fund * Real.Exp(0.02 + 0.6 * draw.Normal()), Real.op_Implicit 0.0)

let annuity = NestedModel.Create(scenario, path)
let risk = annuity.Estimate(Target.ValueAtRisk 0.95, Goal.Rmse 0.05, seed = 1L)
printfn $"%.3f{risk.Value} in [%.3f{risk.Low}, %.3f{risk.High}] from %d{risk.InnerSamples} paths"
