using System.Text.RegularExpressions;
using static Mlmc.Bench.ChangeModels;

namespace Mlmc.Bench;

/// <summary>The true error, the coverage and the cost of changes, sensitivities and stand-alone figures of models.</summary>
internal static class ChangeAccuracy
{
    private static readonly Target[] Risk = [Target.ValueAtRisk(0.995), Target.ExpectedShortfall(0.995)];

    private static readonly RunOptions Options = new() { Threads = 1 };

    /// <summary>
    /// Each model's first three change its VaR by about 0.1%, 2% and 20%, and a fourth moves its tail elsewhere.
    /// </summary>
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
        var rows = from change in Changes
                   from value in change.Values.Index()
                   select (change.Family, change.Parameter, value.Item, value.Index);
        foreach (var (family, parameter, value, place) in rows)
        {
            var label = $"{family.Name} | {parameter} {value}";
            if (!Regex.IsMatch(label, filter)) continue;
            var (model, variant) = (family.ModelAt(family.Base), family.ModelAt(family.Base.SetItem(parameter, value)));
            var runs = Replications.Of(
                replications, seed => Kept.Of(model.Compare([("variant", variant)], Risk, null, seed, Options)));
            var exact = Array.ConvertAll(Risk, target => family.ChangeIn(target, parameter, value));
            var (first, cost) = (Kept.Scores(runs, 0, exact[0]), runs.Average(run => run.Cost));
            var saving = place == 1 && !family.Base.ContainsKey("point") ? $"{CostApart(model, first.Rmse) / cost:0}" : "";
            Console.WriteLine(
                $"| {label} | {cost:0.0e0} | {first} | {Kept.Scores(runs, 1, exact[1]).Coverage:0%} | {saving} " +
                $"| {Kept.Warned(runs)} |");
        }
    }

    public static void PrintSensitivities(int replications, string filter)
    {
        Console.WriteLine(
            $"| Model | Parameter | Cost | {Scores.Header} | The ES's coverage | Warned |\n|---|---|---|{Scores.Rule}|---|---|");
        (Family Family, string Parameter)[] rows =
        [
            (Gaussian, "a"), (Gaussian, "c"), (Guarantee, "hedge"), (Guarantee, "volatility"), (Jump, "barrier"),
            (Jump, "trigger"), (Jump, "size"), (Life, "volatility"), (Life, "rate"), (Life, "guaranteed-rate"),
        ];
        foreach (var (family, parameter) in rows.Where(one => Regex.IsMatch($"{one.Family.Name} | {one.Parameter}", filter)))
        {
            var runs = Replications.Of(replications, seed =>
                Kept.Of(Comparisons.Sensitivities(family.ModelAt, family.Base, [parameter], Risk, null, seed, Options)));
            Scores Of(int at) => Kept.Scores(runs, at, family.DerivativeIn(Risk[at], parameter));
            Console.WriteLine(
                $"| {family.Name} | {parameter} | {runs.Average(run => run.Cost):0.0e0} | {Of(0)} | {Of(1).Coverage:0%} " +
                $"| {Kept.Warned(runs)} |");
        }
    }

    /// <summary>The scores are the benefit's, and the cost is over that of the total alone.</summary>
    public static void PrintStandalone(int replications)
    {
        Console.WriteLine($"| Model | Target | Cost | Least coverage of an output | {Scores.Header} | Warned |");
        Console.WriteLine($"|---|---|---|---|{Scores.Rule}|---|");
        foreach (var family in new[] { Gaussian, Guarantee, Jump })
        {
            var (model, targets) = (family.ModelAt(family.Base), Array.ConvertAll(Risk, one => one.WithStandalone()));
            var runs = Replications.Of(replications, seed => model.Estimate(targets, null, seed, Options) is var run
                ? Kept.Of(run) with { Cost = run.Cost / run.State.Cost }
                : null!);
            foreach (var (at, target) in Risk.Index())
            {
                var alone = Standalone(family, target);
                var (first, benefit) = (at * (alone.Length + 1), alone.Sum() - family.Exact(family.Base, target));
                var least = alone.Select((exact, line) => Kept.Scores(runs, first + line, exact).Coverage).Min();
                Console.WriteLine(
                    $"| {family.Name} | {target} | {runs.Average(run => run.Cost):0.0} | {least:0%} " +
                    $"| {Kept.Scores(runs, first + alone.Length, benefit)} | {Kept.Warned(runs)} |");
            }
        }
    }

    /// <summary>
    /// Each of two runs needs the error over √2. The plans of three seeds give their cost, and none is sampled.
    /// </summary>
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
            model.Estimate(
                Risk[0], Goal.Rmse(error / Math.Sqrt(2)), seed, new() { Planned = Planned, Cancellation = stop.Token });
        }
        catch (OperationCanceledException)
        {
        }

        return cost;
    });

    /// <summary>A run's changes, its sensitivities, and each target's stand-alone figures and benefit.</summary>
    private sealed record Kept(Figure[] Figures, double Cost, ImmutableArray<Warning> Warnings)
    {
        public static Kept Of(Result run)
        {
            var alone = run.Estimates.SelectMany(one => one.Standalone.Append(one.Diversification)).OfType<Figure>();
            return new([.. run.Changes, .. run.Sensitivities, .. alone], run.Cost, run.Warnings);
        }

        public static Scores Scores(Kept[] runs, int at, double exact) =>
            Bench.Scores.Of(runs, run => Scored.Of(run.Figures[at], exact));

        public static string Warned(Kept[] runs) => Bench.Scores.Warned(runs.Select(run => run.Warnings));
    }
}
