using Mlmc;
using Mlmc.Planning;
using Mlmc.Samples;
using Mlmc.Steps;

namespace Properties.Exact;

/// <summary>A standard normal loss with noise s has the mean excess √(1 + s²) / √(2π) over 0.</summary>
public class BiasProbeTests
{
    private const int Scenarios = 16_384;

    private static readonly Target Excess = Target.Excess(0);

    private static double BiasAt(double paths) => (Math.Sqrt(1 + (4 / paths)) - 1) / Math.Sqrt(Math.Tau);

    private static (bool Passes, Findings Findings) Probe(long paths, double error)
    {
        HandModel model = new(1, point => point[0], pathNoise: 2);
        var plan = Plan.ByHand(paths, [1_000_000]).ThrowIfFail() with { Epsilon = error };
        return model.Value(
            from round in Procedure.Draw(new SampleRequest(new Drawn(Scenarios, null), paths, 2))
            let probe = new BiasProbe(round.Halves(), paths, row => new(new(1, 0, row), []), Excess, 0)
            from passes in probe.Passes(model.Problem(Goal.Rmse(error), Method.Nested, Excess), plan)
            from state in Procedure.State
            select (passes, state.Findings));
    }

    // A scenario's part deviates by about the bias, so 1,024 of them know that to 3%. The finding adds one such error.
    [Fact]
    public void It_measures_a_known_bias_and_asks_for_more_paths()
    {
        var (passes, findings) = Probe(paths: 8, error: 0.005);
        Assert.Equal((false, 32), (passes, findings.PathsForMode));
        Assert.Equal(1.03 * BiasAt(8), findings.Bias, 0.12 * BiasAt(8));
    }

    [Fact]
    public void A_bias_well_within_the_goal_passes()
    {
        var (passes, findings) = Probe(paths: 64, error: 4 * BiasAt(64));
        Assert.Equal((true, 0), (passes, findings.PathsForMode));
    }
}
