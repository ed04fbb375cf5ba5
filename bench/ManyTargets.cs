using MathNet.Numerics.Statistics;
using Mlmc.Reports;
using static Mlmc.Target;

namespace Mlmc.Bench;

/// <summary>What further targets cost and how well they cover, on every built-in model.</summary>
internal static class ManyTargets
{
    private static readonly Target[] Usual = [ValueAtRisk(0.995), ExpectedShortfall(0.995)];

    /// <summary>The distribution as a run plans for it, and as a report reads it from the default run.</summary>
    public static void PrintDistribution(IEnumerable<BuiltInCase> cases, int replications)
    {
        Console.WriteLine(
            "| Model | Cost / default run | Widest half-width / range | Runs under 5% | Least coverage " +
            "| Mean's coverage | Warned | Unplanned: least coverage |\n|---|---|---|---|---|---|---|---|");
        foreach (var model in cases)
        {
            (double Cost, LossDistribution Table)[] Runs(Target[] targets) => Replications.Of(replications, seed =>
                model.Run(targets, null, seed) is var result ? (result.Cost, LossDistribution.Of(result)) : default);
            var (planned, unplanned) = (Runs([.. Usual, .. LossDistribution.Targets]), Runs(Usual));
            double LeastCoverage(IEnumerable<LossDistribution> tables) => LossDistribution.Targets.Index().Min(level =>
                Replications.Coverage(tables.Select(table => table.Quantiles[level.Index]), model.Exact(level.Item)));
            LossDistribution[] tables = [.. planned.Select(run => run.Table)];
            var widest = tables.Select(table => table.Quantiles.Max(one => one.High - one.Low) / 2 / model.Range).ToArray();
            Console.WriteLine(
                $"| {model} | {planned.Average(run => run.Cost) / unplanned.Average(run => run.Cost):0.00} " +
                $"| {widest.Median():0.0%} | {widest.Average(one => one < 0.05 ? 1.0 : 0):0%} | {LeastCoverage(tables):0%} " +
                $"| {Replications.Coverage(tables.Select(table => table.Mean), model.Exact(Mean)):0%} " +
                $"| {tables.Average(table => table.Warnings.IsEmpty ? 0 : 1.0):0%} " +
                $"| {LeastCoverage(unplanned.Select(run => run.Table)):0%} |");
        }
    }

    /// <summary>
    /// One run for some targets, against a run for each. The first keeps its default goal, and each other one is asked for the
    /// error that the joint run truly reached.
    /// </summary>
    public static void PrintJointCost(IEnumerable<BuiltInCase> cases, int replications)
    {
        Target[][] sets =
        [
            Usual, [ValueAtRisk(0.995), ValueAtRisk(0.005)], [ValueAtRisk(0.995), ExpectedShortfall(0.7)],
            [ExpectedShortfall(0.9), ValueAtRisk(0.5), ValueAtRisk(0.999)],
        ];
        Console.WriteLine($"| Model | {string.Join(" | ", sets.Select(set => string.Join<Target>(", ", set)))} |");
        Console.WriteLine($"|---|{string.Concat(sets.Select(_ => "---|"))}");
        foreach (var model in cases)
            Console.WriteLine($"| {model} | {string.Join(" | ", sets.Select(set => JointCell(model, set, replications)))} |");
    }

    private static string JointCell(BuiltInCase model, Target[] targets, int replications)
    {
        var joint = Replications.Of(
            replications, seed => model.Run(targets, null, seed) is var result ? (result.Cost, result.Estimates) : default);
        IEnumerable<Estimate> Estimates(int at) => joint.Select(run => run.Estimates[at]);
        double Alone(int at)
        {
            var error = Replications.Rmse(Estimates(at), model.Exact(targets[at]));
            var goal = at == 0 ? null : Goal.Rmse(error).Within(10 * joint.Max(run => run.Cost));
            return Replications.Of(replications, seed => model.Run([targets[at]], goal, seed).Cost).Average();
        }

        var places = Enumerable.Range(0, targets.Length);
        var ratio = joint.Average(run => run.Cost) / places.Sum(Alone);
        var coverage = places.Min(at => Replications.Coverage(Estimates(at), model.Exact(targets[at])));
        return $"{ratio:0.00} ({coverage:0%}){(ratio > 1 ? ", MISSED" : "")}";
    }
}
