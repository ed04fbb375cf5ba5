// The library from F#: dotnet build -c Release src/Mlmc.App && dotnet fsi examples/annuity.fsx
#I "../src/Mlmc.App/bin/Release/net10.0"
#r "Mlmc.Pure.dll"
#r "Mlmc.Effects.dll"

open Mlmc

let scenario (draw: Draw) = 100 * exp (0.07 + 0.2 * draw.Normal())

// Five yearly steps. A comparison of Reals starts with a dot.
let path (fund: Real) (draw: Draw) =
    let growth = List.sum [ for _ in 1..5 -> 0.004 + 0.6 / sqrt 5.0 * draw.Normal() ]
    let shortfall = 110 - fund * exp growth
    exp -0.25 * Real.Where(shortfall .> 0, shortfall, 0)

let annuity = NestedModel.Create(scenario, path)
let risk = annuity.Estimate(Target.ValueAtRisk 0.95, Goal.Rmse 0.05, seed = 1L)
printfn $"%.3f{risk.Value} in [%.3f{risk.Low}, %.3f{risk.High}] from %d{risk.InnerSamples} paths"
