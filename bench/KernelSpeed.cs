using System.Diagnostics;
using System.Runtime.InteropServices;
using Mlmc.Kernels;
using Mlmc.Randomness;
using Mlmc.Requests;
using static Mlmc.Bench.Figures;

namespace Mlmc.Bench;

/// <summary>Times the kernel in this process. As in the baselines, a path's time includes its share of the scenario's.</summary>
internal static class KernelSpeed
{
    private const int Rounds = 5;
    private const int LifeDraws = 9;
    private const int Scenarios = 4096;

    /// <summary>Returns the tuned C++'s nanoseconds a path.</summary>
    public static double Print()
    {
        // First, so that its time includes the start of the JIT and of the compiler itself.
        var clock = Stopwatch.StartNew();
        var large = TracedSource.For(LargeModel.Create());
        Sample(large, 1, 1);
        var compiling = clock.Elapsed.TotalSeconds;

        var (tuned, plain) = (Baseline.Tuned(), Baseline.Plain());
        var life = TracedSource.For(BuiltInModel.Create("life").Model);
        var gaussian = TracedSource.For(BuiltInModel.Create("gaussian").Model);
        var scalar = ScalarSource.For(ScalarLife.Create());
        (string Name, Func<double> Time)[] measures =
        [
            (tuned.Name, () => tuned.Time(Scenarios)),
            ("life, K = 20", () => Time(life, Scenarios, Baseline.Paths)),
            (plain.Name, () => plain.Time(Scenarios / 4)),
            ("life as a ScalarModel, K = 20", () => Time(scalar, Scenarios / 4, Baseline.Paths)),
            ("life, K = 1", () => Time(life, Scenarios, 1)),
            ("life, K = 32", () => Time(life, Scenarios, 32)),
            ("life, K = 32, Sobol", () => Time(life, Scenarios, 32, sobol: true)),
            ("life, J = 1, K = 2^17", () => Time(life, 1, 1 << 17)),
            ("life, J = 1, K = 2^17, Sobol", () => Time(life, 1, 1 << 17, sobol: true)),
            ("life, J = 10, K = 1e7", () => Time(life, 10, 10_000_000)),
            ("life, J = 10, K = 1e7, two threads", () => Time(life, 10, 10_000_000, threads: 2)),
            ("gaussian, K = 1", () => Time(gaussian, Scenarios, 1)),
            ("gaussian, K = 10", () => Time(gaussian, Scenarios, 10)),
            ("large", () => Time(large, 128, 8)),
        ];

        // The measures take turns, so that a busy spell on the machine falls on all of them.
        var best = measures.ToDictionary(measure => measure.Name, _ => double.PositiveInfinity);
        for (var round = 0; round < Rounds; round++)
        {
            foreach (var (name, time) in measures)
                best[name] = Math.Min(best[name], time());
        }

        Console.WriteLine($"{RuntimeInformation.FrameworkDescription}, {Environment.ProcessorCount} cores");
        Table("Best time a path");
        foreach (var (name, _) in measures)
            Row(name, best[name], " ns");

        var (path, few) = (best["life, K = 20"], best["life, J = 10, K = 1e7"]);
        Table("The kernel");
        AtMost($"life against {tuned.Name}", path / best[tuned.Name], 1);
        AtLeast("ScalarModel's speed against plain C++", best[plain.Name] / best["life as a ScalarModel, K = 20"], 4);
        AtMost("Sobol against random, K = 32", best["life, K = 32, Sobol"] / best["life, K = 32"], 2);
        AtMost("Sobol against random, J = 1", best["life, J = 1, K = 2^17, Sobol"] / best["life, J = 1, K = 2^17"], 2);
        AtMost("The large model's time a draw against life's", best["large"] / LargeModel.DrawsPerPath / (path / LifeDraws), 2);
        AtMost("Tracing and compiling the large model", compiling, 1, " s");
        AtMost("life at its slowest depth of the stack, against its fastest", SpreadOverStack(life), 1.1);
        Row("J = 10, K = 1e7 against K = 20", few / path, "×");
        AtLeast("J = 10, K = 1e7: two threads' speed against one's", few / best["life, J = 10, K = 1e7, two threads"], 1.8);
        return best[tuned.Name];
    }

    // A vector that the JIT spills may straddle two pages, according to where the caller's stack ends.
    private static double SpreadOverStack(ISource source)
    {
        const int PageBytes = 4096, StackAlignment = 16;
        var best = Enumerable.Repeat(double.PositiveInfinity, PageBytes / StackAlignment).ToArray();
        for (var turn = 0; turn < 20 * Rounds * best.Length; turn++)
            best[turn % best.Length] = Math.Min(best[turn % best.Length], TimeBelow(turn % best.Length * StackAlignment));
        return best.Max() / best.Min();

        double TimeBelow(int bytes)
        {
            Span<byte> padding = stackalloc byte[StackAlignment + bytes];
            var start = Stopwatch.GetTimestamp();
            Sample(source, 128, Baseline.Paths);
            return Stopwatch.GetTimestamp() - start + padding[0];
        }
    }

    // The best nanoseconds a path, of as many runs as fit in a fifth of a second.
    private static double Time(ISource source, int scenarios, long paths, bool sobol = false, int threads = 1)
    {
        var (clock, best) = (Stopwatch.StartNew(), double.PositiveInfinity);
        while (clock.ElapsedMilliseconds < 200)
        {
            var start = clock.Elapsed;
            Sample(source, scenarios, paths, sobol, threads);
            best = Math.Min(best, (clock.Elapsed - start).TotalNanoseconds);
        }

        return best / (scenarios * paths);
    }

    private static void Sample(ISource source, int scenarios, long paths, bool sobol = false, int threads = 1)
    {
        var stream = new StreamId(Seed: 1, Stage: 0, Level: 1);
        var outer = Streams.OuterNormals(stream, 0, scenarios, source.OuterDimension);
        source.Sample(new(stream, 0, scenarios, outer, 1, paths, sobol ? paths : 0, threads), CancellationToken.None);
    }
}
