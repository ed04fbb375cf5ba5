using Mlmc.Requests;

namespace Mlmc.Bench;

/// <summary>Whole runs with the seeds 1, 2, 3…, each on one thread.</summary>
internal static class Replications
{
    /// <summary>What is kept of each run.</summary>
    public static T[] Of<T>(int count, Func<long, T> run)
    {
        var kept = new T[count];
        ParallelLoop.Run(
            count, Environment.ProcessorCount, turn => kept[turn.Number] = run(turn.Number + 1), CancellationToken.None);
        return kept;
    }

    public static double Rmse(IEnumerable<Estimate> estimates, double exact) =>
        Math.Sqrt(estimates.Average(one => Math.Pow(one.Value - exact, 2)));

    public static double Coverage(IEnumerable<Estimate> estimates, double exact) =>
        estimates.Average(one => one.Low <= exact && exact <= one.High ? 1.0 : 0);
}
