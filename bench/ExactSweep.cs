using static Mlmc.Target;

namespace Mlmc.Bench;

/// <summary>Every built-in model with an exact law, for a VaR and an ES at levels from 5% to 99.9%.</summary>
internal static class ExactSweep
{
    /// <summary>ML2R's goal is no finer than the error of this many scenarios, which keeps its runs in the tails short.</summary>
    private const double PlainScenarios = 1e4;

    private static readonly double[] Levels = [0.05, 0.3, 0.5, 0.7, 0.9, 0.99, 0.999];

    public static IEnumerable<Trial> Trials(RunOptions options) =>
        from name in (string[])["life", "gaussian", "quadratic", "put", "annuity"]
        from level in Levels
        from target in new[] { ValueAtRisk(level), ExpectedShortfall(level) }
        select Trial.Of(name, null, [target], GoalFor(BuiltInModel.Create(name), level, options), options);

    /// <summary>A 250th of the range from the 10% to the 90% quantile, which for a normal law is the default goal.</summary>
    private static Goal GoalFor(BuiltInModel model, double level, RunOptions options)
    {
        double Quantile(double at) => model.Exact(ValueAtRisk(at))!.Value;
        var plain = Math.Sqrt(level * (1 - level) / PlainScenarios) * (Quantile(level + 1e-5) - Quantile(level - 1e-5)) / 2e-5;
        var usual = (Quantile(0.9) - Quantile(0.1)) / 250;
        var error = options.Method == Method.Ml2r ? Math.Max(2 * usual, plain) : usual;
        var digit = Math.Pow(10, 1 - Math.Floor(Math.Log10(error)));
        return Goal.Rmse(Math.Round(error * digit) / digit);
    }
}
