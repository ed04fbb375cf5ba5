using Mlmc;
using Mlmc.Planning;
using Mlmc.Steps;
using Properties.Generators;

namespace Properties.Exact;

/// <summary>The deep look at single paths, on paths whose jumps are known.</summary>
public class NoiseProbeTests
{
    private const int Scenarios = 48, Paths = 1024;

    // A jump of a moves a mean of K paths by a / K.
    [Theory]
    [InlineData(100, 200)]
    [InlineData(1e6, Paths)]
    public void A_rare_jump_calls_for_paths_until_it_is_a_width_or_is_common(double jump, double paths)
    {
        var findings = Look((row, path) => row + (path == 7 ? jump : 0));
        Close.Equal(paths, findings.PathsForJumps, 0.01);
        Assert.Equal((false, Scenarios * Paths), (findings.Noiseless, findings.SearchedPaths));
    }

    [Fact]
    public void Normal_noise_of_unequal_sizes_is_no_jump() =>
        Assert.InRange(Look((row, path) => Math.Exp(row / 4.0) * KnownLaw.Quantile((path + 0.5) / Paths)).PathsForJumps, 0, 1);

    [Fact]
    public void Paths_that_all_agree_are_noiseless() => Assert.True(Look((row, _) => 0.1 * row).Noiseless);

    /// <summary>The tail is 0.5 wide.</summary>
    private static Findings Look(Func<int, int, double> loss)
    {
        Scenario[] near = [.. Enumerable.Range(0, Scenarios).Select(row => new Scenario(new(1, 0, row), []))];
        var look = NoiseProbe.AtThreshold(near, (Scenarios, Paths), sobol: false, scale: 0.5).Then(_ => Procedure.State);
        double[][] paths = [.. Enumerable.Range(0, Paths).Select(path => near.Select((_, row) => loss(row, path)).ToArray())];
        var need = Assert.IsType<Step<MethodState>.Need>(look.Start(new(Tau: 0)));
        return Assert.IsType<Step<MethodState>.Done>(need.Resume([new([paths], 0.5, null, null)])).Value.Findings;
    }
}
