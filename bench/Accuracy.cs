using System.Text.RegularExpressions;
using static Mlmc.Target;

namespace Mlmc.Bench;

/// <summary>The true error, the coverage and the cost of whole runs, with no constants given.</summary>
internal static class Accuracy
{
    private const double LifeQuantile = 252.7587388149;

    private static readonly RunOptions Ml2r = new() { Method = Method.Ml2r }, Auto = new();
    private static readonly RunOptions Random = new() { Inner = InnerSampling.Random };

    public static string[] Tables =>
    [
        "ml2r", "tail", "hard", "literature", "adversarial", "deceptive", "held-out", "rare", "rare-held-out", "sweep", "budgets",
        "particular",
    ];

    /// <summary>Prints the rows of a table whose labels match a pattern.</summary>
    public static void Print(string table, int? replications, string filter)
    {
        var (trials, usual) = Trials(table);
        Console.WriteLine(Trial.Header);
        foreach (var trial in trials.Where(trial => Regex.IsMatch(trial.Label, filter)))
        {
            Console.WriteLine(trial.Row(replications ?? usual));
        }
    }

    /// <summary>A table's rows, and its usual number of replications.</summary>
    public static (IEnumerable<Trial>, int) Trials(string table) => table switch
    {
        "ml2r" => (Multilevel(), 200),
        "tail" => (Tail(), 300),
        "hard" => (Hard(), 300),
        "budgets" => (Budgets(), 200),
        "adversarial" => (BothSamplers(AdversarialCases.All), 100),
        "deceptive" => (BothSamplers(DeceptiveCases.All), 100),
        "held-out" => (BothSamplers(HeldOutCases.All), 100),
        "rare" => (BothSamplers(RarePayoffCases.All), 100),
        "rare-held-out" => (BothSamplers(RareHeldOutCases.All), 100),
        "sweep" => (ExactSweep.Trials(Auto).Concat(ExactSweep.Trials(Random)).Concat(ExactSweep.Trials(Ml2r)), 100),
        "particular" => (Particular(), 100),
        _ => (BothSamplers(LiteratureCases.All), 100),
    };

    private static Target[] Risk(double level) => [ValueAtRisk(level), ExpectedShortfall(level)];

    private static IEnumerable<Trial> BothSamplers(IEnumerable<Case> cases) =>
        from problem in cases from options in new[] { Auto, Random } select Trial.Of(problem, options);

    private static IEnumerable<Trial> Budgets() =>
        from budget in (double[])[1e4, 2e4, 5e4, 1e5, 2e5, 5e5, 1e6]
        from options in new[] { Auto, Random, Ml2r }
        select Trial.Of("life", null, [ValueAtRisk(0.995)], Goal.Budget(budget), options);

    private static IEnumerable<Trial> Particular() =>
    [
        Trial.Of("gaussian", null, [ExpectedShortfall(0.999999)], Goal.Rmse(0.01), Auto),
        Trial.Of("gaussian", null, [ExpectedShortfall(0.999999)], Goal.Rmse(0.01), Random),
        Trial.Of("life", null, [ValueAtRisk(0.7)], Goal.Rmse(0.5), Auto),
        Trial.Of(LiteratureCases.Named("bkoc") with { Goal = Goal.Rmse(1) }, Auto),
        Trial.Of(RarePayoffCases.Named("otm-book") with { Goal = Goal.Budget(1e7) }, Ml2r),
    ];

    private static IEnumerable<Trial> Multilevel() =>
    [
        Trial.Of("life", null, [Cdf(LifeQuantile), ValueAtRisk(0.995)], Goal.Rmse(1e-4), Ml2r),
        Trial.Of("life", null, Risk(0.995), Goal.Rmse(3), Ml2r),
        Trial.Of("life", null, [ExpectedShortfall(0.995)], Goal.Rmse(3), Ml2r),
        Trial.Of("gaussian", new() { ["inner-sd"] = 0.1 }, Risk(0.995), Goal.Rmse(0.02), Ml2r),
        Trial.Of("gaussian", null, Risk(0.995), Goal.Rmse(0.02), Ml2r),
        Trial.Of("gaussian", new() { ["inner-sd"] = 4 }, Risk(0.995), Goal.Rmse(0.04), Ml2r),
        Trial.Of("gaussian", null, [ValueAtRisk(0.01)], Goal.Rmse(0.02), Ml2r),
        Trial.Of("gaussian", null, [Excess(2)], Goal.Rmse(2e-4), Ml2r),
        Trial.Of("quadratic", null, Risk(0.975), Goal.Rmse(0.002), Ml2r),
        Trial.Of("put", null, Risk(0.99), Goal.Rmse(0.01), Ml2r),
        Trial.Of("annuity", null, Risk(0.95), Goal.Rmse(0.1), Ml2r),
        Trial.Of(HardModels.Atom(0.001), [Exceedance(2.5)], Goal.Rmse(1.5e-4), Ml2r),
        Trial.Of(HardModels.Capped(2.4), Risk(0.995), Goal.Rmse(0.05), Ml2r),
        Trial.Of(HardModels.Jumps(0.01, 20), Risk(0.995), Goal.Rmse(0.04), Ml2r),
    ];

    private static IEnumerable<Trial> Tail() => new[] { Random, Auto }.SelectMany(options => (Trial[])
    [
        Trial.Of("life", null, [Exceedance(LifeQuantile)], Goal.Rmse(4.6e-5), options),
        Trial.Of("life", null, Risk(0.995), Goal.Rmse(0.35), options),
        Trial.Of("life", null, [Exceedance(LifeQuantile)], Goal.Budget(5e5), options),
        Trial.Of("life", null, [Exceedance(LifeQuantile)], Goal.Rmse(3e-4), options),
        Trial.Of("life", null, [ExpectedShortfall(0.995)], Goal.Rmse(0.35), options),
        Trial.Of("gaussian", new() { ["factors"] = 10 }, Risk(0.995), Goal.Rmse(0.005), options),
        Trial.Of("quadratic", null, Risk(0.975), Goal.Rmse(0.002), options),
        Trial.Of("annuity", null, Risk(0.95), Goal.Rmse(0.05), options),
        Trial.Of("put", null, Risk(0.99), Goal.Rmse(0.005), options),
    ]);

    private static IEnumerable<Trial> Hard() => new[] { Random, Auto }.SelectMany(options => (Trial[])
    [
        Trial.Of(HardModels.Trigger(2), [Exceedance(2.65)], Goal.Rmse(1e-4), options),
        Trial.Of(HardModels.Trigger(10), Risk(0.995), Goal.Rmse(0.01), options),
        Trial.Of(HardModels.Atom(0.001), [Exceedance(2.5)], Goal.Rmse(1e-4), options),
        Trial.Of(HardModels.Atom(0.0005), [Exceedance(2.5)], Goal.Rmse(5e-5), options),
        Trial.Of(HardModels.Shell(8), Risk(0.995), Goal.Rmse(0.02), options),
        Trial.Of(HardModels.Regions(3), Risk(0.995), Goal.Rmse(0.01), options),
        Trial.Of(HardModels.Factors(50), Risk(0.995), Goal.Rmse(0.02), options),
        Trial.Of(HardModels.Capped(2.8), Risk(0.995), Goal.Rmse(0.01), options),
        Trial.Of(HardModels.Capped(2.4), Risk(0.995), Goal.Rmse(0.05), options),
        Trial.Of(HardModels.Jumps(0.01, 20), Risk(0.995), Goal.Rmse(0.02), options),
    ]);
}
