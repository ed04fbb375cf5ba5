using MathNet.Numerics.Distributions;
using Mlmc;
using Mlmc.Randomness;
using Mlmc.Requests;
using static Unit.Kernels.Samples;

namespace Unit.Kernels;

public class ScalarModelTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(128)]
    public void It_gets_the_draws_of_the_same_model_traced(long net)
    {
        var traced = NestedModel.Create(d => d.Normal() / d.Uniform(), (x, d) => (x + d.Normal()) / d.Uniform());
        var scalar = ScalarModel.Create(d => d.Normal() / d.Uniform(), (x, d) => (x + d.Normal()) / d.Uniform());
        Assert.Equal(traced.Source().Means(131, 515, 2, net), scalar.Source().Means(131, 515, 2, net, threads: 2));
    }

    [Fact]
    public void It_allocates_nothing_per_path()
    {
        const int scenarios = 128, paths = 1000;
        var source = ScalarModel.Create(d => d.Normal(), (x, d) => x + d.Normal() + d.Uniform() + d.Random.NextDouble()).Source();
        source.Means(scenarios, paths);
        var before = GC.GetAllocatedBytesForCurrentThread();
        source.Means(scenarios, paths);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, scenarios * paths / 4);
    }

    [Fact]
    public void Math_NET_distributions_follow_the_seed()
    {
        var source = ScalarModel.Create(
            draw => Gamma.Sample(draw.Random, shape: 3, rate: 2),
            (intensity, draw) => Poisson.Sample(draw.Random, intensity)).Source();
        var means = source.Means(20_000, 4);

        // A Poisson mixture: the variance is the intensity's, plus its mean over the paths.
        AssertMean(1.5, means);
        AssertMean(0.75 + (1.5 / 4), means.Select(mean => Math.Pow(mean - 1.5, 2)));
        Assert.Equal(means[777..], source.Means(20_000 - 777, 4, threads: 3, first: 777));
        Assert.NotEqual(means[..100], source.Means(100, 4, stream: Main with { Seed = 2 }));
    }

    [Fact]
    public void Every_method_of_its_Random_is_uniform_and_follows_the_seed()
    {
        Func<Random, double>[] uniforms =
        [
            random => random.NextSingle(),
            random => random.Next() / (double)int.MaxValue,
            random => (random.Next(6) + 0.5) / 6,
            random => (random.Next(int.MinValue, int.MaxValue) / (double)uint.MaxValue) + 0.5,
            random => random.NextInt64() / (double)long.MaxValue,
            random => (random.NextInt64(-3, 4) + 3.5) / 7,
            random =>
            {
                var bytes = new byte[11];
                random.NextBytes(bytes);
                return bytes[^1] / 255.0;
            },
        ];
        Assert.All(uniforms, uniform =>
        {
            var source = ScalarModel.Create(_ => 0, (_, draw) => uniform(draw.Random)).Source();
            var sample = source.Means(10_000);
            AssertMean(0.5, sample);
            Assert.Equal(sample[..50], source.Means(50));
        });
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void Both_functions_may_draw_a_random_number_of_times(long net)
    {
        var means = ScalarModel.Create(Walk, (start, draw) => start + Walk(draw)).Source().Means(40_000, net: net);
        AssertMean(0, means);
        AssertMean(2 * 9, means.Select(mean => mean * mean));

        static double Walk(ScalarDraw draw) => draw.Uniform() < 0.1 ? 0 : draw.Normal() + Walk(draw);
    }

    [Theory]
    [InlineData("outer", "The model's outer function threw ArithmeticException")]
    [InlineData("inner", "The model's inner function threw ArithmeticException")]
    [InlineData("NaN", "The model gave a loss that is not finite")]
    public void A_failure_names_its_level_scenario_and_seed(string where, string what)
    {
        var stream = new StreamId(Seed: -7, Stage: 0, Level: 2);
        var first = Array.FindIndex(Streams.OuterNormals(stream, 0, 4096, 1), x => x > 2.5);
        var source = ScalarModel.Create(
            draw => Pass(draw.Normal(), "outer"),
            (x, _) => Math.Sqrt(2.5 - Pass(x, "inner"))).Source();

        var failure = Assert.Throws<RunFailedException>(() => source.Means(4096, 4, threads: 2, stream: stream));
        Assert.StartsWith($"{what} at level 2, scenario {first}, with seed -7", failure.Message);
        Assert.Equal(where == "NaN" ? null : "Too high.", failure.InnerException?.Message);

        double Pass(double x, string here) => x > 2.5 && here == where ? throw new ArithmeticException("Too high.") : x;
    }

    [Fact]
    public void A_path_that_changes_its_scenario_is_refused()
    {
        var model = ScalarModel.Create(draw => new[] { draw.Normal() }, (state, draw) => state[0] += draw.Normal());
        Assert.Contains("must copy", Assert.Throws<InvalidInputException>(model.Source).Message);
    }

    [Fact]
    public void A_lazy_scenario_fails_with_the_cure()
    {
        var model = ScalarModel.Create(draw => Enumerable.Range(0, 3).Select(_ => draw.Normal()), (factors, _) => factors.Sum());
        Assert.Contains("call ToArray", Assert.Throws<RunFailedException>(() => model.Source().Means(1)).Message);
    }
}
