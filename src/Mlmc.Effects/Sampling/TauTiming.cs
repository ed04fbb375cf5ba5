using System.Diagnostics;
using Mlmc.Planning;
using Mlmc.Samples;
using Mlmc.Workers;

namespace Mlmc.Sampling;

/// <summary>The seconds that a call takes, and that one more scenario and one more path add to it, with their τ.</summary>
internal sealed record Timings(double Call, double Scenario, double Path, double Tau);

/// <summary>Times a model, to find τ. These draws aren't counted, so that the reported τ repeats a run to the bit.</summary>
internal static class TauTiming
{
    private const int FewScenarios = 128, MostScenarios = 1 << 15, MostPaths = 1 << 12;

    /// <summary>Extra work is grown until it takes this long, and half as long as the call itself.</summary>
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
            ScenarioSet which = sampler.Table is { } table
                ? new TableRows([.. Enumerable.Range(0, scenarios).Select(at => at % table.Rows)])
                : new Drawn(scenarios);
            var request = new SampleRequest(which, paths, 1) { Stage = WorkerRequest.TimingStage };
            var start = Stopwatch.GetTimestamp();
            sampler.Draw(request, 0, 1, cancellation);
            return Stopwatch.GetElapsedTime(start).TotalSeconds;
        });

        return From(Seconds, mostPaths);
    }

    /// <param name="seconds">Times a request for some scenarios, each with some paths.</param>
    /// <param name="mostPaths">The size past which a request isn't grown.</param>
    public static Timings From(Func<int, long, double> seconds, double? mostPaths)
    {
        var call = Math.Min(seconds(FewScenarios, 1), seconds(FewScenarios, 1));
        var jitter = call / 2;
        double SecondsEach(int most, double leastExtra, Func<int, double> secondsGrown)
        {
            for (var times = 4; ; times *= 4)
            {
                var extra = secondsGrown(times) - call;
                if (extra > Math.Max(ClearSeconds, jitter) || times >= most || 4.0 * times * FewScenarios > mostPaths)
                {
                    return Math.Max(extra, leastExtra) / (times - 1) / FewScenarios;
                }
            }
        }

        // Paths whose time is lost in a call's jitter get the most that it could hide. Nearly 0 would make τ boundless.
        var withOnePath = SecondsEach(MostScenarios / FewScenarios, 0, times => seconds(times * FewScenarios, 1));
        var path = SecondsEach(MostPaths, Math.Max(jitter, 1e-9), times => seconds(FewScenarios, times));
        return new(Math.Min(call, seconds(1, 1)), Math.Max(withOnePath - path, 0), path, Tau.From(withOnePath, path));
    }
}
