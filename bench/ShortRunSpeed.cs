using System.Diagnostics;
using static Mlmc.Bench.Figures;

namespace Mlmc.Bench;

/// <summary>Times runs of the tail method, which are so short that start-up and fitting count for more than the paths.</summary>
internal static class ShortRunSpeed
{
    private const int Rounds = 21;

    /// <param name="executable">The command's path, or null for the one that is built with this project.</param>
    /// <param name="other">Another build to set beside it, if any.</param>
    public static void Print(string? executable, string? other)
    {
        static Action Command(string? path, string line) => () => Child.Run([.. Child.Mlmc(path), .. line.Split(' ')]);
        const string Life = "run life --seed 1", Gaussian = "run gaussian --rmse 0.02 --seed 1 --set factors=";

        Table("The command, on the clock");
        var life = MedianSeconds(other is null ? [Command(executable, Life)] : [Command(executable, Life), Command(other, Life)]);
        Row($"mlmc {Life}", life[0], " s");
        if (other is not null) AtMost("The same, against the other build", life[0] / life[1], 1);
        foreach (var flags in (string[])["", " --json"])
        {
            var seconds = MedianSeconds(Command(executable, $"{Gaussian}1{flags}"), Command(executable, $"{Gaussian}250{flags}"));
            AtMost($"gaussian{flags} with 250 factors, against one, which takes {seconds[0]:F2} s", seconds[1] / seconds[0], 3);
        }

        Table("A run in this process, on one thread");
        string[] names = ["path1", "path250", "credit"];
        foreach (var (name, seconds) in names.Zip(MedianSeconds([.. names.Select(RunOnNewSeeds)]))) Row(name, seconds, " s");
    }

    private static Action RunOnNewSeeds(string name)
    {
        var (problem, seed) = (LiteratureCases.Named(name), 0);
        return () => problem.Model.Estimate(problem.Targets, problem.Goal, ++seed, new() { Threads = 1 });
    }

    /// <summary>They take turns, so that a busy spell on the machine falls on all of them.</summary>
    private static double[] MedianSeconds(params Action[] measures)
    {
        var seconds = Array.ConvertAll(measures, _ => new double[Rounds]);
        for (var round = 0; round < Rounds; round++)
        {
            foreach (var (measure, times) in measures.Zip(seconds))
            {
                var start = Stopwatch.GetTimestamp();
                measure();
                times[round] = Stopwatch.GetElapsedTime(start).TotalSeconds;
            }
        }

        return Array.ConvertAll(seconds, times => times.Order().ElementAt(Rounds / 2));
    }
}
