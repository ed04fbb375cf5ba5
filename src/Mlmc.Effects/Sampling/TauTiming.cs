using System.Diagnostics;
using Mlmc.Planning;
using Mlmc.Samples;

namespace Mlmc.Sampling;

/// <summary>The seconds that a call takes, and that one more scenario and one more path add to it, with their τ.</summary>
internal sealed record Timings(double Call, double Scenario, double Path, double Tau);

/// <summary>Times a model, to find τ. These draws aren't counted, so that the reported τ repeats a run to the bit.</summary>
internal static class TauTiming
{
    /// <summary>No pilot has this many rounds.</summary>
    private const int Stage = 4094;

    private const int FewScenarios = 128, MostScenarios = 1 << 15, MostPaths = 1 << 12;

    /// <summary>Extra work is grown until it takes this long, or as long as the call itself.</summary>
    private const double ClearSeconds = 0.01;

    /// <summary>The options, with τ measured if they ask for that.</summary>
    public static RunOptions Settled(this RunOptions options, ModelSampler sampler, Goal? goal)
    {
        if (!options.MeasureTau) return options;
        sampler.Check?.DemandSound(goal);
        var tau = Measure(sampler, goal, options.Cancellation).Tau;
        options.Logger?.Information("Measured tau = {Tau}", tau);
        return options with { Tau = tau, MeasureTau = false };
    }

    public static Timings Measure(ModelSampler sampler, Goal? goal, CancellationToken cancellation)
    {
        // Only an engine's paths are dear enough for the timing to count against a budget.
        var mostPaths = sampler.Traits.IsExternal ? goal?.Cost / 100 : null;
        double Seconds(int scenarios, long paths) => Enumerable.Range(0, sampler.Traits.IsExternal ? 1 : 3).Min(_ =>
        {
            var start = Stopwatch.GetTimestamp();
            sampler.Draw(new SampleRequest(new Drawn(scenarios), paths, 1) { Stage = Stage }, 0, 1, cancellation);
            return Stopwatch.GetElapsedTime(start).TotalSeconds;
        });

        var call = Math.Min(Seconds(FewScenarios, 1), Seconds(FewScenarios, 1));
        double SecondsEach(int most, Func<int, double> seconds)
        {
            for (var times = 4; ; times *= 4)
            {
                var extra = seconds(times) - call;
                if (extra > Math.Max(ClearSeconds, call / 2) || times >= most || 4.0 * times * FewScenarios > mostPaths)
                {
                    return Math.Max(extra, 1e-9) / (times - 1) / FewScenarios;
                }
            }
        }

        var withOnePath = SecondsEach(MostScenarios / FewScenarios, times => Seconds(times * FewScenarios, 1));
        var path = SecondsEach(MostPaths, times => Seconds(FewScenarios, times));
        return new(Math.Min(call, Seconds(1, 1)), Math.Max(withOnePath - path, 0), path, Tau.From(withOnePath, path));
    }
}
