// A method of your own, compared with two of ours in a study: dotnet run -c Release examples/SequentialAllocation.cs
#:project ../src/Mlmc.Effects
#:property PublishAot=false

using System.Collections.Immutable;
using Mlmc;

var put = BuiltInModel.Create("put");
var target = Target.Exceedance(put.Exact(Target.ValueAtRisk(0.99))!.Value);
var goal = Goal.Budget(4e5);
StudyCase[] cases =
[
    new("sequential", goal, new()) { OwnMethod = new SequentialAllocation(meanPaths: 192) },
    new("nested", goal, new() { Method = Method.Nested }),
    new("default", goal, new() { Inner = InnerSampling.Random }),
];
Console.WriteLine(Report.Of(put.Model.Study([(target, 0.01)], cases, replications: 20, seed: 1)));

/// <summary>
/// The sequential allocation of Broadie, Du and Moallemi (2011), for the probability of a large loss. The next paths always go to
/// the scenarios that they are likeliest to move across the threshold.
/// </summary>
/// <param name="meanPaths">The paths of a scenario, on average. With the budget, it sets the number of scenarios.</param>
internal sealed class SequentialAllocation(int meanPaths) : IMethod
{
    // The published rule adds one path at a time. Small batches keep the threads busy.
    private const int Step = 8, ScenariosPerBatch = 128;

    // A scenario's own variance is pulled toward the average, which counts as this many paths. With far fewer, a put whose
    // first paths all pay nothing looks certain, and is never run again.
    private const int PriorPaths = 128;

    public string Name => $"sequential allocation, {meanPaths} paths";

    public Procedure<Decision> Run(EstimationProblem problem)
    {
        if (problem is not { Targets: [{ Kind: TargetKind.Exceedance } target], Goal.Cost: { } budget })
            return new Refusal(new("method", Name, "needs one exceedance probability and a budget"));

        // Each step loads its scenario again, at the cost of τ.
        var steps = (long)(budget / (problem.Tau + Step));
        var count = (int)(steps * Step / meanPaths);
        return from first in Procedure.Draw(ScenarioRequest.New(count, Step, blocks: Step))
               let usual = first.Average(sample => SquaresOf(sample) / (Step - 1))
               from last in Allocate([], first, steps - count, sample => MarginOf(sample, target.At, usual))
               let share = last.Average(sample => sample.Mean > target.At ? 1.0 : 0)
               select Decision.Conclude(last, new OwnEstimate(target, share, Math.Sqrt(share * (1 - share) / count)));
    }

    /// <summary>Gives a step of paths to each of the scenarios with the least margins, until no steps are left.</summary>
    private static Procedure<ScenarioSample[]> Allocate(
        (ScenarioSample Sample, double Margin)[] waiting,
        ImmutableArray<ScenarioSample> fresh,
        long steps,
        Func<ScenarioSample, double> marginOf)
    {
        var ranked =
            waiting.Concat(fresh.Select(one => (Sample: one, Margin: marginOf(one)))).OrderBy(one => one.Margin).ToArray();
        var batch = (int)Math.Min(steps, Math.Min(ScenariosPerBatch, ranked.Length));
        if (batch <= 0) return Array.ConvertAll(ranked, one => one.Sample);
        return Procedure.Draw(ScenarioRequest.More(ranked[..batch].Select(one => one.Sample), Step, blocks: Step))
            .Then(longer => Allocate(ranked[batch..], longer, steps - batch, marginOf));
    }

    /// <summary>How many deviations of a path the next one must stray, to move the mean across the threshold.</summary>
    private static double MarginOf(ScenarioSample sample, double threshold, double usualVariance)
    {
        var variance = (SquaresOf(sample) + (PriorPaths * usualVariance)) / (sample.Paths - 1 + PriorPaths);
        return sample.Paths * Math.Abs(sample.Mean - threshold) / Math.Sqrt(variance);
    }

    /// <summary>Each block is one path.</summary>
    private static double SquaresOf(ScenarioSample sample) =>
        sample.BlockMeans.Sum(loss => (loss - sample.Mean) * (loss - sample.Mean));
}
