// The paper's method, one step at a time: dotnet run examples/PaperSteps.cs
#:project ../src/Mlmc.Effects
#:property PublishAot=false

using Mlmc;

var life = BuiltInModel.Create("life");
var quantile = Target.ValueAtRisk(0.995);
var probability = Target.Cdf(life.Exact(quantile)!.Value);

// 1. Measure the constants.
var pilot = life.Model.Pilot(probability, Goal.Budget(2e7), seed: 1);
Console.WriteLine($"c1 = {pilot.C1.Value:G3} ± {pilot.C1.StandardError:G2}, V1 = {pilot.V1.Value:G3}");

// 2. Edit them. The paper takes the growth to be 2.
var constants = pilot.Constants with { Growth = 2 };

// 3. Plan. A planner returns its failure as a value.
var goal = Goal.Rmse(2e-4);
foreach (var planner in new[] { Planner.ClosedForm, Planner.Optimized })
{
    Console.WriteLine(Plan.For(constants, goal, new() { Method = Method.Ml2r, Planner = planner }).Match(
        found => $"{planner}: {found}, at a cost of {found.ExactCost:G3}",
        error => error.Message));
}

// 4. Or write a plan by hand: three levels, of 10, 20 and 40 paths.
var plan = Plan.ByHand(k: 10, scenarios: [500_000, 150_000, 400_000]).ThrowIfFail();

// 5. Sample it. One sample gives the probability and the quantile.
var result = life.Model.Sample(plan, [probability, quantile], seed: 2);
Console.WriteLine(result);

// 6. Read the levels. The estimate is the sum of their means, each times its weight.
foreach (var (level, weight, term) in plan.Levels.Zip(plan.Weights, result.LevelMeans))
    Console.WriteLine($"K = {level.Inner}: weight {weight:F3}, mean {term.Mean:G4}, variance {term.Variance:G3}");
