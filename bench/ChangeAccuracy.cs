using System.Text.RegularExpressions;
using static Mlmc.Bench.ChangeModels;

namespace Mlmc.Bench;

/// <summary>The true error, the coverage and the cost of changes, sensitivities and stand-alone figures of models.</summary>
internal static class ChangeAccuracy
{
    private static readonly Target[] Risk = [Target.ValueAtRisk(0.995), Target.ExpectedShortfall(0.995)];

    private static readonly RunOptions Options = new() { Threads = 1 };

    /// <summary>Each model's first three change its VaR by about 0.1%, 2% and 20%, and a fourth moves its tail elsewhere.</summary>
    private static IEnumerable<(Family Family, string Parameter, double[] Values)> Changes =>
    [
        (Gaussian, "a", [1.0025, 1.05, 1.45, -1]),
        (Guarantee, "hedge", [0.199, 0.18, 0.03, 0.55]),
        (Jump, "barrier", [1.4985, 1.47, 1.2, 2.5]),
        (Life, "volatility", [0.15015, 0.153, 0.18]),
        (Layer(2.576, 0.3), "point", [2.566, 2.376]),
        (Layer(2.576, 0.3), "share", [0.4]),
        (Layer(2.4, 0), "point", [2.41, 2.7]),
        (Layer(2.55, 0), "point", [2.56]),
        (Layer(2.6, 0), "scale", [1.02]),
        (OutOfStep, "scale", [1.02]),
    ];

    /// <summary>
    /// The saving is the cost of two separate default runs that reach the same RMSE in the VaR's change, over the comparison's.
    /// </summary>
    public static void PrintChanges(int replications, string filter)
    {
        Console.WriteLine($"| Model | Variant | Cost | {Scores.Header} | The ES's coverage | Saving | Warned |");
        Console.WriteLine($"|---|---|---|{Scores.Rule}|---|---|---|");
        foreach (var (family, parameter, value, place) in Changes.SelectMany(one => one.Values.Select((value, at) => (one.Family, one.Parameter, value, at))))
        {
            var label = $"{family.Name} | {parameter} {value}";
            if (!Regex.IsMatch(label, filter)) continue;
            var (model, variant) = (family.ModelAt(family.Base), family.ModelAt(family.Base.SetItem(parameter, value)));
            var runs = Replications.Of(replications, seed => model.Compare([("variant", variant)], Risk, null, seed, Options) is var run
                ? (run.Changes, run.Cost, run.Warnings)
                : default);
            Scores Of(int at) => family.ChangeIn(Risk[at], parameter, value) is var exact
                ? Scores.Of(runs, run => Scored.Of(run.Changes[at], exact))
                : null!;
            var (first, cost) = (Of(0), runs.Average(run => run.Cost));
            var saving = place == 1 && !family.Base.ContainsKey("point") ? $"{CostApart(model, first.Rmse) / cost:0}" : "";
            Console.WriteLine($"| {label} | {cost:0.0e0} | {first} | {Of(1).Coverage:0%} | {saving} | {Scores.Warned(runs.Select(run => run.Warnings))} |");
        }
    }

    public static void PrintSensitivities(int replications, string filter)
    {
        Console.WriteLine($"| Model | Parameter | Cost | {Scores.Header} | The ES's coverage | Warned |\n|---|---|---|{Scores.Rule}|---|---|");
        foreach (var (family, parameter) in new[]
        {
            (Gaussian, "a"), (Gaussian, "c"), (Guarantee, "hedge"), (Guarantee, "volatility"), (Jump, "barrier"), (Jump, "trigger"),
            (Jump, "size"), (Life, "volatility"), (Life, "rate"), (Life, "guaranteed-rate"),
        }.Where(one => Regex.IsMatch($"{one.Item1.Name} | {one.Item2}", filter)))
        {
            var runs = Replications.Of(replications, seed =>
                Comparisons.Sensitivities(family.ModelAt, family.Base, [parameter], Risk, null, seed, Options) is var run
                    ? (run.Sensitivities, run.Cost, run.Warnings)
                    : default);
            Scores Of(int at) => family.DerivativeIn(Risk[at], parameter) is var exact
                ? Scores.Of(runs, run => Scored.Of(run.Sensitivities[at], exact))
                : null!;
            Console.WriteLine(
                $"| {family.Name} | {parameter} | {runs.Average(run => run.Cost):0.0e0} | {Of(0)} | {Of(1).Coverage:0%} " +
                $"| {Scores.Warned(runs.Select(run => run.Warnings))} |");
        }
    }

    public static void PrintStandalone(int replications)
    {
        Console.WriteLine($"| Model | Target | Cost / the total's alone | Least coverage of an output | The benefit: {Scores.Header} | Warned |");
        Console.WriteLine($"|---|---|---|---|{Scores.Rule}|---|");
        foreach (var family in new[] { Gaussian, Guarantee, Jump })
        {
            var model = family.ModelAt(family.Base);
            var runs = Replications.Of(replications, seed => model.Estimate(Risk.Select(one => one.WithStandalone()), null, seed, Options) is var run
                ? (Figures: run.Estimates.Select(one => (one.Standalone, one.Diversification)).ToArray(), Ratio: run.Cost / run.State.Cost, run.Warnings)
                : default);
            foreach (var (at, target) in Risk.Index())
            {
                var alone = Standalone(family, target);
                var benefit = alone.Sum() - family.Exact(family.Base, target);
                var least = alone.Select((exact, line) => Scores.Of(runs, run => Scored.Of(run.Figures[at].Standalone[line], exact)).Coverage).Min();
                Console.WriteLine(
                    $"| {family.Name} | {target} | {runs.Average(run => run.Ratio):0.0} | {least:0%} " +
                    $"| {Scores.Of(runs, run => Scored.Of(run.Figures[at].Diversification!, benefit))} | {Scores.Warned(runs.Select(run => run.Warnings))} |");
            }
        }
    }

    /// <summary>Each of two runs needs the error over √2. The plans of three seeds give their cost, and none is sampled.</summary>
    private static double CostApart(Model model, double error) => 2 * Enumerable.Range(1, 3).Average(seed =>
    {
        using CancellationTokenSource stop = new();
        var cost = 0.0;
        void Planned(Plan plan)
        {
            cost = plan.ExactCost;
            stop.Cancel();
        }

        try
        {
            model.Estimate(Risk[0], Goal.Rmse(error / Math.Sqrt(2)), seed, new() { Planned = Planned, Cancellation = stop.Token });
        }
        catch (OperationCanceledException)
        {
        }

        return cost;
    });
}
