using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using Mlmc;
using Mlmc.Kernels;
using Mlmc.Numerics;
using Mlmc.Proposals;
using Mlmc.Requests;

namespace Unit.Kernels;

/// <summary>The kernel's importance sampling of the paths, and paths with given normals.</summary>
public class PathMixtureTests
{
    private static readonly PathMixture TwoShifts =
        new([new([1], [4.2], 0, 0), new([0, 2], [0.1, -4.4], 0, 0)], [0.3, -0.2, 0.1]);

    private static readonly NestedModel Traced = NestedModel.Create(_ => 0, (_, draw) =>
        1000 + draw.Normal() + Real.Where(draw.Normal() > 4, 1e4, 0) + Real.Where(draw.Uniform() < 1e-5, 2e4, 0));

    private static readonly ScalarModel Scalar = ScalarModel.Create(_ => 0, (_, draw) =>
        1000 + draw.Normal() + (draw.Normal() > 4 ? 1e4 : 0) + (draw.Uniform() < 1e-5 ? 2e4 : 0));

    private static double[] Means(ISource source, long paths, long net = 0, int threads = 1, int scenarios = 2000) =>
        source.Sample(new(Samples.Main, 0, scenarios, [], 2, paths, net, threads) { Mixture = TwoShifts }, default);

    [Theory]
    [InlineData(false, 0)]
    [InlineData(false, 32)]
    [InlineData(true, 0)]
    [InlineData(true, 32)]
    public void The_mean_is_unbiased_and_far_less_noisy_whatever_the_level_of_the_loss(bool isScalar, long net)
    {
        var means = Means((isScalar ? (Model)Scalar : Traced).Source(), 64, net);
        var error = means.StandardDeviation() / Math.Sqrt(means.Length);
        Assert.Equal(1000 + (1e4 * Normal.CDF(0, 1, -4)) + 0.2, means.Mean(), Samples.Tolerance * error);

        // Plain paths have a variance of 7,168, and weights on the whole loss would give about 1e6.
        Assert.InRange(32 * means.Variance(), 0, 10);
    }

    [Fact]
    public void Every_instruction_set_and_any_threads_give_the_same_bits()
    {
        var expected = Means(Traced.Source(), 4096, 2048, scenarios: 5);
        Assert.All(Samples.Backends, one => Assert.Equal(expected, Means(TracedSource.Compile(Traced, one), 4096, 2048, 3, 5)));
    }

    [Fact]
    public void A_constant_stays_exact() => Assert.All(
        Means(Samples.Paths(draw => 7.1 + Real.Where(draw.Normal() + draw.Normal() + draw.Normal() > 99, 1, 0)), 16),
        mean => Assert.Equal(7.1, mean));

    [Fact]
    public void Given_normals_reach_the_model_and_a_failure_is_not_a_number()
    {
        var model = ScalarModel.Create(_ => 0, (_, draw) =>
            draw.Normal() is var normal && normal > 8 ? throw new OverflowException() : normal + draw.Uniform());
        var given = PointColumns.Of([[1, 0], [9, 0], [-2, 40], [3, 0]]);
        var losses = model.Source().Sample(new(Samples.Main, 0, 2, [], 2, 2, 0, 1) { GivenNormals = given }, default);
        Assert.Equal([1.5, -1, double.NaN, 3.5], losses.Select(loss => Math.Round(loss, 12)));
    }

    [Fact]
    public void A_shift_and_a_control_by_hand_keep_the_mean()
    {
        var traced = Samples.Paths(draw =>
        {
            var ((flood, weight), move) = (draw.ShiftedNormal(5), draw.Normal());
            return Real.Controlled(Real.Exp(0.1 * move), move, 0, 0.1) + (weight * Real.Where(flood > 5, 1e4, 0));
        });
        var scalar = ScalarModel.Create(_ => 0, (_, draw) =>
            Math.Exp(0.005) + (draw.ShiftedNormal(5) is ( > 5, var weight) ? 1e4 * weight : 0));
        Assert.All([traced.Means(100_000), scalar.Source().Means(100_000)], losses =>
        {
            var error = losses.StandardDeviation() / Math.Sqrt(losses.Length);
            Assert.Equal(Math.Exp(0.005) + (1e4 * Normal.CDF(0, 1, -5)), losses.Mean(), Samples.Tolerance * error);

            // Without the control it would be 0.1, and without the shift 5.
            Assert.InRange(losses.StandardDeviation(), 0.001, 0.02);
        });
    }

    [Fact]
    public void A_scenario_cannot_be_shifted_by_hand()
    {
        var refusal = Assert.Throws<InvalidInputException>(() => NestedModel.Create(draw => draw.ShiftedNormal(2), (_, _) => 0));
        Assert.Contains("inner function", refusal.Message, StringComparison.Ordinal);
        var scalar = ScalarModel.Create(draw => draw.ShiftedNormal(2).Value, (loss, _) => loss);
        Assert.Contains("inner function", Assert.Throws<RunFailedException>(() => scalar.Source().Means(1)).Message);
    }
}
