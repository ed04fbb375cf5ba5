using System.Text.RegularExpressions;
using static Mlmc.Bench.GoalCase;
using static Mlmc.Target;

namespace Mlmc.Bench;

/// <summary>The true error, the coverage and the cost of several goals, and of refining.</summary>
internal static class GoalAccuracy
{
    private static readonly RunOptions Auto = new(), Ml2r = new() { Method = Method.Ml2r };
    private static readonly RunOptions Random = new() { Inner = InnerSampling.Random };

    private static IEnumerable<GoalCase> SeveralGoals =>
    [
        BuiltIn("life", Auto, Var(0.995, 0.35), Es(0.995, 0.35)),
        BuiltIn("life", Auto, Var(0.995, 2), Es(0.995, 0.3)),
        BuiltIn("life", Random, Var(0.995, 1), Es(0.995, 1)),
        BuiltIn("life", Auto, Es(0.99, 0.5), Var(0.99, 0.5), Var(0.9, 0.2)),
        BuiltIn("life", Ml2r, Var(0.995, 4), Es(0.995, 3)),
        BuiltIn("gaussian", Auto, Var(0.995, 0.005), Var(0.005, 0.005), Exceedance(2).WithGoal(Goal.Rmse(1e-4))),
        BuiltIn("gaussian", Random, Var(0.995, 0.02), Es(0.995, 0.01), Var(0.5, 0.01)),
        BuiltIn("put", Auto, Var(0.99, 0.005), Es(0.99, 0.003)),
        BuiltIn("quadratic", Auto, Var(0.975, 0.002), Es(0.975, 0.002)),
        BuiltIn("annuity", Auto, Var(0.95, 0.05), Es(0.7, 0.02)),
        BuiltIn("life", Auto, (ValueAtRisk(0.995) - Mean).WithGoal(Goal.Rmse(1))),
        BuiltIn("life", Auto, (ExpectedShortfall(0.995) - ValueAtRisk(0.995)).WithGoal(Goal.Rmse(1))),
        Published("book4", Var(0.99, 0.08), Es(0.99, 0.08)),
        Published("bothtails", Var(0.995, 0.1), Var(0.005, 0.02)),
        Published("t3", Var(0.99, 0.05), Es(0.99, 0.14)),
        OnTable("insurer", Var(0.995, 2), Es(0.99, 1)),
        OnTable("insurer", Var(0.995, 2), Es(0.995, 2), Var(0.9, 0.5)),
    ];

    /// <summary>Each is first run to twice these goals.</summary>
    private static IEnumerable<GoalCase> Refined =>
    [
        BuiltIn("life", Auto, Var(0.995, 1)), BuiltIn("life", Auto, Var(0.995, 0.35)), BuiltIn("life", Auto, Var(0.995, 0.1)),
        BuiltIn("life", Random, Var(0.995, 0.5)), BuiltIn("life", Auto, Es(0.995, 0.25)), BuiltIn("life", Ml2r, Var(0.995, 3)),
        BuiltIn("life", Auto, Var(0.995, 0.35), Es(0.995, 0.15)),
        BuiltIn("gaussian", Auto, Var(0.995, 0.0025)), BuiltIn("gaussian", Random, Exceedance(2.5).WithGoal(Goal.Rmse(1e-4))),
        BuiltIn("put", Auto, Var(0.99, 0.0025)), BuiltIn("quadratic", Random, Es(0.975, 0.001)),
        BuiltIn("annuity", Auto, Var(0.95, 0.025)), BuiltIn("annuity", Auto, Es(0.3, 0.01)),
        Published("book4", Var(0.99, 0.04)), Published("t3", Es(0.99, 0.07)), Published("cte70", Es(0.7, 0.025)),
        OnTable("insurer", Var(0.995, 1)), OnTable("insurer", Es(0.99, 0.7)),
    ];

    public static void PrintGoals(int replications, string pattern)
    {
        Console.WriteLine("| Model | Goals | Cost | Cost / separate runs | RMSE / goal | Coverage | Warned |");
        Console.WriteLine("|---|---|---|---|---|---|---|");
        foreach (var row in SeveralGoals.Where(row => Regex.IsMatch($"{row}", pattern)))
        {
            var runs = Replications.Of(replications, seed =>
            {
                var problem = row.Problem(seed);
                var apart = row.Targets.Sum(one => problem.Run([one]).Cost);
                return (Joint: Outcome.Of(problem, problem.Run(row.Targets)), Apart: apart);
            });
            var cost = runs.Average(run => run.Joint.Cost);
            var scores = Scores([.. runs.Select(run => run.Joint)]);
            Console.WriteLine($"| {row} | {cost:0.0e0} | {cost / runs.Average(run => run.Apart):0.00} | {scores} |");
        }
    }

    /// <summary>
    /// The last column is for a user who chooses after seeing the result: one who refines only a value that came out too high,
    /// and then to half of the error that was reported.
    /// </summary>
    public static void PrintRefining(int replications, string pattern)
    {
        Console.WriteLine("| Model | Final goals | Cost | Cost / direct run | RMSE / goal | Coverage | Warned | If chosen |");
        Console.WriteLine("|---|---|---|---|---|---|---|---|");
        foreach (var row in Refined.Where(row => Regex.IsMatch($"{row}", pattern)))
        {
            var runs = Replications.Of(replications, seed =>
            {
                var problem = row.Problem(seed);
                var first = problem.Run([.. row.Targets.Select(one => one.WithGoal(one.Goal!.Times(2)))]);
                var seen = first.Estimates[0];
                var half = seen.Target.WithGoal(Goal.Rmse(Math.Min(seen.Error, seen.Target.Goal!.Error!.Value) / 2));
                var chosen = seen.Value > problem.ExactOf(seen.Target)
                    ? problem.Refine(first, [half, .. first.Estimates.Skip(1).Select(one => one.Target)])
                    : first;
                var refined = Outcome.Of(problem, problem.Refine(first, row.Targets));
                return (Refined: refined, Direct: problem.Run(row.Targets).Cost, Chosen: Outcome.Of(problem, chosen).Covers[0]);
            });
            var cost = runs.Average(run => run.Refined.Cost);
            Console.WriteLine(
                $"| {row} | {cost:0.0e0} | {cost / runs.Average(run => run.Direct):0.00} " +
                $"| {Scores([.. runs.Select(run => run.Refined)])} | {Share(runs.Select(run => run.Chosen))} |");
        }
    }

    /// <summary>The rounds are planned for the 99.5% VaR, at the default goal. Half-widths are in table errors.</summary>
    public static void PrintTableReading(int replications)
    {
        Target[] read = [ExpectedShortfall(0.995), ValueAtRisk(0.99), ValueAtRisk(0.9), ValueAtRisk(0.5), ValueAtRisk(0.01)];
        Console.WriteLine($"| Table | {string.Join<Target>(" | ", read)} |\n|---|{string.Concat(read.Select(_ => "---|"))}");
        foreach (var name in (string[])["insurer", "vendor", "book", "regions", "factors50", "misfit3", "jumps", "weak-factors"])
        {
            var runs = Replications.Of(replications, seed =>
            {
                var problem = OnTable(name).Problem(seed);
                var result = Results.Estimator.Read(problem.Run([ValueAtRisk(0.995)]).State, [.. read]);
                var reaches = result.Estimates.Select(one => (one.High - one.Low) / 2 / one.TableError!.Value).ToArray();
                return (Outcome.Of(problem, result).Covers, Reaches: reaches);
            });
            string Cell(Target _, int at) =>
                $"{Share(runs.Select(run => run.Covers[at]))} ({runs.Average(run => run.Reaches[at]):0.0})";
            Console.WriteLine($"| `{name}` | {string.Join(" | ", read.Select(Cell))} |");
        }
    }

    private static Target Var(double level, double error) => ValueAtRisk(level).WithGoal(Goal.Rmse(error));

    private static Target Es(double level, double error) => ExpectedShortfall(level).WithGoal(Goal.Rmse(error));

    private static string Share(IEnumerable<bool> flags) => $"{flags.Average(flag => flag ? 1.0 : 0):0%}";

    private static string Scores(Outcome[] runs)
    {
        string Each(Func<int, string> cell) => string.Join(", ", runs[0].Misses.Select((_, at) => cell(at)));
        return $"{Each(at => $"{Math.Sqrt(runs.Average(run => run.Misses[at] * run.Misses[at])):0.00}")} " +
            $"| {Each(at => Share(runs.Select(run => run.Covers[at])))} | {Share(runs.Select(run => run.IsWarned))}";
    }

    /// <summary>Each target's miss is in its own goals.</summary>
    private sealed record Outcome(double Cost, double[] Misses, bool[] Covers, bool IsWarned)
    {
        public static Outcome Of(GoalProblem problem, Result result)
        {
            var known = result.Estimates.Select(one => (Estimate: one, Exact: problem.ExactOf(one.Target))).ToArray();
            return new(
                result.Cost,
                Array.ConvertAll(known, one => (one.Estimate.Value - one.Exact) / one.Estimate.Target.Goal?.Error ?? 0),
                Array.ConvertAll(known, one => one.Estimate.Low <= one.Exact && one.Exact <= one.Estimate.High),
                !result.Warnings.IsEmpty);
        }
    }
}
