using MathNet.Numerics.Distributions;
using static Mlmc.Bench.Figures;

namespace Mlmc.Bench;

/// <summary>How often the interval from one results file holds the true quantile.</summary>
internal static class FileCoverage
{
    private const int Files = 200, Scenarios = 31_250, Paths = 32;
    private const double Level = 0.995;

    public static void Print()
    {
        var target = Target.ValueAtRisk(Level);
        var exact = LifeFile.Life.Exact(target)!.Value;
        var trials = Enumerable.Range(1, Files).Select(seed => Estimate(seed, target)).ToArray();

        Table($"VaR 99.5% of life, from {Files} files of {Scenarios:N0} × {Paths}");
        AtLeast("Coverage", Covered(trials.Select(trial => (trial.Ours.Low, trial.Ours.High))), 92, "%");
        Row("Coverage of the plain order statistic's interval", Covered(trials.Select(trial => trial.Plain)), "%");
        Row("Mean error", trials.Average(trial => trial.Ours.Value - exact), "");
        Row("Mean error, uncorrected", trials.Average(trial => trial.Ours.Plain!.Value - exact), "");
        Row("Root mean squared error", Math.Sqrt(trials.Average(trial => Math.Pow(trial.Ours.Value - exact, 2))), "");
        Row("Half the interval's width", trials.Average(trial => trial.Ours.High - trial.Ours.Low) / 2, "");
        Row("Files with a warning", 100.0 * trials.Count(trial => trial.Warns) / Files, "%");

        double Covered(IEnumerable<(double Low, double High)> intervals) =>
            100.0 * intervals.Count(interval => interval.Low <= exact && exact <= interval.High) / Files;
    }

    /// <summary>The estimator sees only each scenario's halves, so a file of those two means stands for all the paths.</summary>
    private static (Estimate Ours, (double, double) Plain, bool Warns) Estimate(int seed, Target target)
    {
        var halves = LifeFile.Means(seed, Scenarios, 2, Paths);
        using var stream = new MemoryStream();
        LifeFile.Write(stream, halves, FileShape.Wide, "F6");
        stream.Position = 0;
        var format = new ResultsFormat { Values = ResultValues.Losses, Wide = true, PathsPerValue = Paths / 2 };
        var result = ResultsFile.Estimate([ResultsFile.Read(stream, "life", format, default)], [target]);

        var means = halves[0].Zip(halves[1], (first, second) => (first + second) / 2).Order().ToArray();
        var reach = Normal.InvCDF(0, Math.Sqrt(Scenarios * Level * (1 - Level)), 0.975);
        double Ranked(double offset) => means[(int)Math.Ceiling((Scenarios * Level) + offset) - 1];
        return (result.Estimates[0], (Ranked(-reach), Ranked(reach)), !result.Warnings.IsEmpty);
    }
}
