using Mlmc.Sampling;

namespace Unit.Sampling;

/// <summary>The times come from a formula, and no clock is read.</summary>
public class TauTimingTests
{
    [Theory]
    [InlineData(0, 1e-4, 1e-6)]
    [InlineData(0.05, 1e-4, 1e-6)]
    [InlineData(0.001, 0, 1e-3)]
    public void The_costs_of_a_scenario_and_of_a_path_are_recovered(double call, double scenario, double path)
    {
        var timings = TauTiming.From((scenarios, paths) => call + (scenarios * (scenario + (paths * path))), null);
        Assert.Equal(scenario / path, timings.Tau, 0.1);
        Assert.Equal(path, timings.Path, 1e-6 * path);
    }

    [Theory]
    [InlineData(0, 1e-5, 1000, 1e4)]
    [InlineData(1, 1e-9, 0, 1)]
    public void Paths_that_take_no_time_give_no_more_tau_than_was_seen(double call, double scenario, double low, double high) =>
        Assert.InRange(TauTiming.From((scenarios, _) => call + (scenarios * scenario), null).Tau, low, high);
}
