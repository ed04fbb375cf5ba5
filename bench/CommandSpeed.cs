using System.Runtime.Intrinsics.X86;
using System.Text.Json;
using static Mlmc.Bench.Figures;

namespace Mlmc.Bench;

/// <summary>Times whole runs of the mlmc command on the wall clock, with their start-up and their tallies.</summary>
internal static class CommandSpeed
{
    private const int Rounds = 5;
    private const int PythonScenarios = 30_000;
    private const string Constants = "--c1 0.025 --v1 0.01 --sigma2 0.005";

    /// <param name="tuned">The tuned C++'s nanoseconds a path.</param>
    /// <param name="executable">The command's path, or null for the one that is built with this project.</param>
    public static void Print(double tuned, string? executable)
    {
        var mlmc = Child.Mlmc(executable);
        var (numpy, numba) = (Baseline.NumPy().Time(PythonScenarios), Baseline.Numba().Time(PythonScenarios));
        var (one, two, narrow) = (double.PositiveInfinity, double.PositiveInfinity, double.PositiveInfinity);
        for (var round = 0; round < Rounds; round++)
        {
            one = Math.Min(one, TimePerPath(Child.Run(Run("5e8", 1))));
            two = Math.Min(two, TimePerPath(Child.Run(Run("5e8", 2))));
            if (Avx512F.IsSupported)
                narrow = Math.Min(narrow, TimePerPath(Child.Run(Run("5e8", 1), withoutAvx512: true)));
        }

        Table("Best time a path");
        Row("NumPy", numpy, " ns");
        Row("Numba", numba, " ns");
        Row("mlmc run at 5e8, one thread", one, " ns");
        Row("mlmc run at 5e8, two threads", two, " ns");
        if (Avx512F.IsSupported)
            Row("mlmc run at 5e8, one thread, without AVX-512", narrow, " ns");

        Table("The command");
        AtMost("The whole run against tuned C++", one / tuned, 1.15);
        AtLeast("Its speed against NumPy", numpy / one, Avx512F.IsSupported ? 8 : 3);
        if (Avx512F.IsSupported)
            AtLeast("Its speed against NumPy, without AVX-512", numpy / narrow, 3);
        Row("Its speed against Numba", numba / one, "×");
        AtLeast("Two threads' speed against one's", one / two, 1.8);
        string[] plan = [.. mlmc, .. $"plan {Constants} --rmse 1e-4".Split(' ')];
        AtMost("mlmc plan", Enumerable.Range(0, 10).Min(_ => Child.Run(plan).Seconds), 0.3, " s");
        foreach (var budget in (string[])["5e8", "5e9"])
            Row($"Peak memory at {budget}, two threads", Child.Run(Run(budget, 2), watchMemory: true).PeakBytes / 1e6, " MB");

        string[] Run(string budget, int threads) =>
        [
            .. mlmc,
            .. $"run life --method ml2r --cdf 252.7587388149 --var 0.995 --budget {budget} {Constants}".Split(' '),
            .. $"--seed 1 --threads {threads} --json".Split(' '),
        ];
    }

    private static double TimePerPath(Child run)
    {
        using var result = JsonDocument.Parse(run.Output);
        return 1e9 * run.Seconds / result.RootElement.GetProperty("innerSamples").GetDouble();
    }
}
