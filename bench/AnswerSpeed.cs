using System.Globalization;
using System.Text.Json.Nodes;
using static System.FormattableString;

namespace Mlmc.Bench;

/// <summary>The time to an answer, and how the default method's own time and memory grow with the job.</summary>
internal static class AnswerSpeed
{
    /// <summary>The paper's constants and ε. Over the density at life's VaR, that ε is an error of 0.35.</summary>
    private const string PapersPlan = "--c1 0.025 --v1 0.01 --sigma2 0.005 --rmse 4.6e-5";

    /// <summary>Short runs vary with their seed, so each figure is the median of so many.</summary>
    private const int Seeds = 9;

    /// <summary>Whole processes on one thread, from their start to the printed answer.</summary>
    /// <param name="executable">The command's path, or null for the one that is built with this project.</param>
    public static void PrintTimeToAnswer(string? executable)
    {
        Console.WriteLine("| Way to life's VaR with an RMSE of 0.35 | Seconds | Inner paths | VaR |\n|---|---|---|---|");
        Row("The default method", "--rmse 0.35", Seeds);
        Row("The same, with random paths", "--rmse 0.35 --inner random", Seeds);
        Row("Our ML2R, with its own pilot", "--rmse 0.35 --method ml2r", seeds: 3);
        var paths = Row("Our ML2R, with the paper's constants", $"--cdf 252.76 {PapersPlan}", seeds: 3);

        var plan = Run(executable, $"plan {PapersPlan}").Output;
        foreach (var way in (string[])["NumPy", "Numba"])
        {
            if (Baseline.TryRun([.. Baseline.Python("life_ml2r.py"), way.ToLowerInvariant(), plan]) is not { } run) continue;
            Print($"The same plan in {way}", run.Seconds, paths, double.Parse(run.Output, CultureInfo.InvariantCulture));
        }

        double Row(string way, string flags, int seeds)
        {
            var run = Median(executable, $"run life {flags} --var 0.995", seeds);
            Print(way, run.Seconds, PathsOf(run), (double)JsonNode.Parse(run.Output)!["estimates"]!.AsArray()[^1]!["value"]!);
            return PathsOf(run);
        }

        static void Print(string way, double seconds, double paths, double value) =>
            Console.WriteLine(Invariant($"| {way} | {seconds:G3} | {paths:0.0e0} | {value:F2} |"));
    }

    /// <summary>The default method with a goal that is ten times tighter, and with ten times the factors.</summary>
    public static void PrintGrowth(string? executable)
    {
        Console.WriteLine("\n| Run | Method | Inner paths | Seconds | Peak memory |\n|---|---|---|---|---|");
        string[] runs =
        [
            "life --rmse 0.35", "life --rmse 0.035", "life --inner random --rmse 0.35", "life --inner random --rmse 0.035",
            .. ((int[])[3, 30, 300]).Select(factors => $"gaussian --inner random --rmse 0.01 --set factors={factors}"),
        ];
        foreach (var flags in runs)
        {
            var run = Median(executable, $"run {flags} --var 0.995", seeds: 3, watchMemory: true);
            var method = (string?)JsonNode.Parse(run.Output)!["plan"]!["method"];
            var figures = Invariant($"{PathsOf(run):0.0e0} | {run.Seconds:G3} | {run.PeakBytes / 1e6:F0} MB");
            Console.WriteLine($"| `{flags}` | {method} | {figures} |");
        }
    }

    private static double PathsOf(Child run) => (double)JsonNode.Parse(run.Output)!["innerSamples"]!;

    private static Child Median(string? executable, string line, int seeds, bool watchMemory = false) =>
        Enumerable.Range(1, seeds).Select(seed => Run(executable, $"{line} --seed {seed} --threads 1", watchMemory))
            .OrderBy(run => run.Seconds).ElementAt(seeds / 2);

    private static Child Run(string? executable, string line, bool watchMemory = false) =>
        Child.Run([.. Child.Mlmc(executable), .. line.Split(' '), "--json"], watchMemory: watchMemory);
}
