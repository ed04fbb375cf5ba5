using MathNet.Numerics.Statistics;

namespace Mlmc.Bench;

/// <summary>One run's figure, beside its true value.</summary>
internal readonly record struct Scored(double Value, double Low, double High, double Exact)
{
    public static Scored Of(Figure figure, double exact) => new(figure.Value, figure.Low, figure.High, exact);
}

/// <summary>How some runs did on one figure.</summary>
internal sealed record Scores(Scored[] Runs)
{
    public const string Header = "Exact | RMSE | Half-width / RMSE | Coverage", Rule = "---|---|---|---";

    public double Rmse => Math.Sqrt(Runs.Average(one => Math.Pow(one.Value - one.Exact, 2)));

    /// <summary>An exact value that was found numerically has a little error of its own.</summary>
    public double Coverage => Runs.Average(one => one.Low - 1e-9 <= one.Exact && one.Exact <= one.High + 1e-9 ? 1.0 : 0);

    public static Scores Of<T>(T[] runs, Func<T, Scored> figure) => new(Array.ConvertAll(runs, run => figure(run)));

    public static string Warned(IEnumerable<ImmutableArray<Warning>> runs) => string.Join(
        ", ",
        runs.SelectMany(one => one.Select(warning => warning.Code).Distinct()).CountBy(code => code)
            .Select(count => $"{count.Key} {(double)count.Value / runs.Count():0%}").DefaultIfEmpty("0%"));

    public override string ToString() => $"{Runs.Average(one => one.Exact):G3} | {Rmse:G2} " +
        $"| {Runs.Select(one => (one.High - one.Low) / 2).Median() / Rmse:0.0} | {Coverage:0%}";
}
