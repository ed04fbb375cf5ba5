using Mlmc.Reports;

namespace Mlmc.Bench;

/// <summary>The true error of a VaR and of an ES under one budget, from the level 0.001 to 0.999.</summary>
internal static class LevelSweep
{
    private const double Budget = 5e5;

    /// <summary>
    /// The most by which the error may change from one level to the next, whose odds are twice as high, unless
    /// the law's own density changes more.
    /// </summary>
    private const double SmoothStep = 3;

    private static readonly double[] Odds = [.. Enumerable.Range(-10, 21).Select(step => Math.Pow(999, step / 10.0))];

    /// <summary>Prints the largest step and the coverage of each curve, and draws them into a folder if one is given.</summary>
    public static void Print(BuiltInCase[] cases, int replications, string? folder)
    {
        if (folder is not null) Directory.CreateDirectory(folder);
        Console.WriteLine(
            "| Model | Target | Largest step | The density's | Coverage | Least coverage | Warned |\n" +
            "|---|---|---|---|---|---|---|");
        foreach (var (name, kind) in new[] { ("VaR", TargetKind.ValueAtRisk), ("ES", TargetKind.ExpectedShortfall) })
        {
            var chart = new Chart(
                $"error-by-level-{name.ToLowerInvariant()}",
                "",
                $"The error of the {name} under a budget of {Budget:0e0} paths",
                new("The level's odds, p / (1 − p)", IsLog: true),
                new("RMSE / range from the 10% to the 90% quantile", IsLog: true),
                [.. cases.Select(model => CurveOf(model, name, kind, replications)).ToArray().OfType<Curve>()]);
            if (folder is not null) File.WriteAllText(Path.Combine(folder, $"{chart.Name}.svg"), ChartSvg.Of(chart));
        }
    }

    /// <summary>Prints a row. Only the default sampler's curve is drawn.</summary>
    private static Curve? CurveOf(BuiltInCase model, string name, TargetKind kind, int replications)
    {
        var points = Array.ConvertAll(Odds, odds => Measure(model, Target.Of(kind, odds / (1 + odds)), replications));
        double Spacing(double level) =>
            model.Exact(Target.ValueAtRisk(level + 1e-5)) - model.Exact(Target.ValueAtRisk(level - 1e-5));
        var step = LargestStep([.. points.Select(one => one.Error)]);
        var own = kind == TargetKind.ValueAtRisk ? LargestStep([.. Odds.Select(odds => Spacing(odds / (1 + odds)))]) : 1;
        Console.WriteLine(
            $"| {model} | {name} | {step:0.0}{(step > Math.Max(SmoothStep, own) ? ", MISSED" : "")} " +
            $"| {(own > 1 ? $"{own:0.0}" : "")} " +
            $"| {points.Average(one => one.Coverage):0%} | {points.Min(one => one.Coverage):0%} " +
            $"| {points.Average(one => one.Warned):0%} |");
        return model.Inner == InnerSampling.Random
            ? null
            : new(model.Name, Stroke.Marked, [.. Odds.Zip(points, (odds, one) => new Dot(odds, one.Error / model.Range))]);
    }

    private static double LargestStep(double[] values) =>
        values.Zip(values.Skip(1), (one, next) => Math.Max(one / next, next / one)).Max();

    private static (double Error, double Coverage, double Warned) Measure(BuiltInCase model, Target target, int replications)
    {
        var runs = Replications.Of(replications, seed => model.Run([target], Goal.Budget(Budget), seed) is var result
            ? (Estimate: result.Estimates[0], IsWarned: !result.Warnings.IsEmpty)
            : default);
        var (estimates, exact) = (runs.Select(run => run.Estimate), model.Exact(target));
        return (Replications.Rmse(estimates, exact), Replications.Coverage(estimates, exact),
            runs.Average(run => run.IsWarned ? 1.0 : 0));
    }
}
