using System.Globalization;
using MathNet.Numerics.Statistics;

namespace Mlmc.Bench;

/// <summary>One row of a replication study: a whole run, pilot included, repeated with the seeds 1, 2, 3…</summary>
internal sealed record Trial(
    string Name, Model Model, Func<Target, double> Exact, Target[] Targets, Goal Goal, RunOptions Options)
{
    public const string Header =
        "| Model | Goal | Cost | Largest / median | RMSE / goal | Half-width / goal | Coverage | Wrong, unwarned " +
        "| Stratified, pool | Warned |\n|---|---|---|---|---|---|---|---|---|---|";

    public static Trial Of(string name, Dictionary<string, double>? parameters, Target[] targets, Goal goal, RunOptions options)
    {
        var builtIn = BuiltInModel.Create(name, parameters);
        var label = string.Join(", ", [$"`{name}`", .. parameters?.Select(one => $"{one.Key} {one.Value}") ?? []]);
        return new(label, builtIn.Model, target => builtIn.Exact(target)!.Value, targets, goal, options);
    }

    public static Trial Of(KnownModel known, Target[] targets, Goal goal, RunOptions options) =>
        new(known.Model.Name, known.Model, known.Exact, targets, goal, options);

    public static Trial Of(Case problem, RunOptions options) =>
        new($"`{problem.Name}`", problem.Model, problem.Exact, problem.Targets, problem.Goal, options);

    public string Label => $"{Name}{(Options.Inner == InnerSampling.Random ? ", random" : "")}" +
        $"{(Options.Method == Method.Auto ? "" : $", {Options.Method.Word()}")} | {Targets[0]}, {Goal}";

    /// <summary>Under a budget, the RMSE and the half-width are absolute. A second coverage is the second target's.</summary>
    public string Row(int replications)
    {
        var runs = Replications.Of(replications, seed =>
        {
            var result = Model.Estimate(Targets, Goal, seed, Options with { Threads = 1 });
            return (Run: Replication.Of(result), Warnings: result.Warnings.Select(warning => warning.Code).Distinct().ToArray());
        });

        var row = new StudyRow(
            new(Name, Goal, Options), [.. Targets.Select(one => (one, Exact(one)))], [.. runs.Select(one => one.Run)]);
        var first = row.Scores[0];
        string Share(Func<Replication, bool> counts) => $"{runs.Average(one => counts(one.Run) ? 1.0 : 0):0.#%}";
        string Scaled(double error) => (error / Goal.Error)?.ToString("0.00", CultureInfo.InvariantCulture) ?? $"{error:0.00e0}";
        string[] cells =
        [
            Label,
            $"{row.Cost:0.00e0}",
            $"{runs.Max(one => one.Run.Cost) / runs.Select(one => one.Run.Cost).Median():0.0}",
            Scaled(first.Rmse),
            Scaled(runs.Select(one => (one.Run.Estimates[0].High - one.Run.Estimates[0].Low) / 2).Median()),
            string.Join(", ", row.Scores.Select(score => $"{score.Coverage:0.#%}")),
            Share(run => !run.Warned && (first.Reference < run.Estimates[0].Low || first.Reference > run.Estimates[0].High)),
            $"{Share(run => run.Plan.Method == Method.Tail)}, {Share(run => run.Plan.Method == Method.Proxy)}",
            string.Join(", ", runs.SelectMany(one => one.Warnings).CountBy(code => code).OrderByDescending(count => count.Value)
                .Select(count => $"{count.Key} {(double)count.Value / replications:0.#%}").Prepend(Share(run => run.Warned))),
        ];
        return $"| {string.Join(" | ", cells)} |";
    }
}
