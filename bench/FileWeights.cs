using MathNet.Numerics.Distributions;
using static System.FormattableString;
using static Mlmc.Bench.Figures;

namespace Mlmc.Bench;

/// <summary>How often the intervals from importance-sampled files hold the truth. The loss is standard normal.</summary>
internal static class FileWeights
{
    private const int Files = 400, Scenarios = 5000;

    /// <summary>The deviation of one path. With 16 paths the bias matters, and with 1,024 its allowance hides nothing.</summary>
    private const double Noise = 1;

    private const double Level = 0.995, Threshold = 3;

    private static readonly double Quantile = Normal.InvCDF(0, 1, Level);

    private static readonly (Target Target, double Exact)[] Targets =
    [
        (Target.ValueAtRisk(Level), Quantile),
        (Target.ExpectedShortfall(Level), Normal.PDF(0, 1, Quantile) / (1 - Level)),
        (Target.Exceedance(Threshold), Normal.CDF(0, 1, -Threshold)),
    ];

    /// <summary>Gives a scenario's loss and its weight, from its place in the file as a share of all.</summary>
    private delegate (double Loss, double Weight) ScenarioDraw(Random random, double place);

    public static void Print()
    {
        (string Name, ScenarioDraw Draw, int Levels)[] designs =
        [
            ("Shifted by 1.5", Mixture(1.5, 0), 1), ("Shifted by 2.5", Mixture(2.5, 0), 1),
            ("Shifted by 2.5, a fifth unshifted", Mixture(2.5, 0.2), 1), ("Half in the worst 2%", Strata(0.02), 1),
            ("Shifted by 2.5, a fifth unshifted, two levels", Mixture(2.5, 0.2), 2),
        ];
        var cases = from paths in (int[])[16, 1024] from design in designs select (paths, design);
        foreach (var (number, (paths, (name, draw, levels))) in cases.Index())
        {
            var seeds = Enumerable.Range(number * Files, Files);
            var results = seeds.Select(seed => Estimate(draw, levels, paths, seed)).ToArray();
            Table($"{name}: {Files} trials of {Scenarios:N0} × {paths:N0}");
            foreach (var (at, (target, exact)) in Targets.Index())
            {
                var estimates = Array.ConvertAll(results, result => result.Estimates[at]);
                var error = Math.Sqrt(estimates.Average(one => Math.Pow(one.Value - exact, 2)));
                var reach = estimates.Select(one => (one.High - one.Low) / 2).Order().ElementAt(Files / 2);
                AtLeast($"{target}: coverage", Percent(estimates, one => one.Low <= exact && exact <= one.High), 92, "%");
                Row($"{target}: mean error", 100 * estimates.Average(one => (one.Value / exact) - 1), "%");
                Row($"{target}: mean error, uncorrected", 100 * estimates.Average(one => (one.Plain!.Value / exact) - 1), "%");
                Row($"{target}: root mean squared error", 100 * error / exact, "%");
                Row($"{target}: median half-width over that", reach / error, "×");
            }

            foreach (var code in results.SelectMany(result => result.Warnings).Select(warning => warning.Code).Distinct())
                Row($"Warn of {code}", Percent(results, result => result.Warnings.Any(warning => warning.Code == code)), "%");
        }
    }

    private static double Percent<T>(T[] trials, Func<T, bool> holds) => 100.0 * trials.Count(holds) / trials.Length;

    private static ScenarioDraw Mixture(double shift, double unshifted) => (random, _) =>
    {
        var loss = Normal.Sample(random, random.NextDouble() < unshifted ? 0 : shift, 1);
        return (loss, 1 / (unshifted + ((1 - unshifted) * Math.Exp(shift * (loss - (shift / 2))))));
    };

    private static ScenarioDraw Strata(double tail) => (random, place) => place < 0.5
        ? (Normal.InvCDF(0, 1, (1 - tail) * random.NextDouble()), 1 - tail)
        : (-Normal.InvCDF(0, 1, tail * random.NextDouble()), tail);

    /// <summary>Each further level has twice the paths and half the scenarios.</summary>
    private static Result Estimate(ScenarioDraw draw, int levels, int paths, int seed)
    {
        var random = new Random(seed);
        var files = Enumerable.Range(0, levels).Select(level => Simulate(draw, Scenarios >> level, paths << level, random));
        return ResultsFile.Estimate(files, Targets.Select(one => one.Target));
    }

    /// <summary>The estimator sees only each scenario's halves, so a file of those two means stands for all the paths.</summary>
    private static ResultsFile Simulate(ScenarioDraw draw, int scenarios, int paths, Random random)
    {
        using var stream = new MemoryStream();
        using var writer = new StreamWriter(stream) { NewLine = "\n" };
        writer.WriteLine("scenario,weight,path_1,path_2");
        for (var scenario = 0; scenario < scenarios; scenario++)
        {
            var (loss, weight) = draw(random, (double)scenario / scenarios);
            double Half() => Normal.Sample(random, loss, Noise / Math.Sqrt(paths / 2));
            writer.WriteLine(Invariant($"{scenario + 1},{weight:e6},{Half():F6},{Half():F6}"));
        }

        writer.Flush();
        stream.Position = 0;
        return ResultsFile.Read(
            stream, $"{paths} paths",
            new() { Values = ResultValues.Losses, Wide = true, WeightColumn = "weight", PathsPerValue = paths / 2 });
    }
}
