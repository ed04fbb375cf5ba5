using MathNet.Numerics.Distributions;
using Mlmc.Estimation;

namespace Unit.Results;

public class SharedNoiseTests
{
    private static readonly Dictionary<string, Func<double, double, double>> Models = new()
    {
        ["additive"] = (outer, inner) => outer + inner,
        ["guarantee"] = (outer, inner) => Math.Max(110 - (100 * Math.Exp((0.2 * outer) + (0.6 * inner))), 0),
        ["product"] = (outer, inner) => (outer * outer) + (outer * inner),
        ["heavy"] = (outer, inner) => outer + Math.Exp(3 * inner),
    };

    [Theory]
    [InlineData("additive", 2, false)]
    [InlineData("guarantee", 32, false)]
    [InlineData("guarantee", 32, true)]
    [InlineData("product", 4, false)]
    [InlineData("product", 7, true)]
    [InlineData("heavy", 5, false)]
    public void Shared_numbers_are_detected(string model, int paths, bool antithetic)
    {
        var random = new Random(1);
        Assert.All(Enumerable.Range(0, 20), _ => Assert.True(Alarms(model, 200, paths, antithetic, shared: true, random)));
    }

    [Theory]
    [InlineData("guarantee", 5, 8, false)]
    [InlineData("heavy", 100, 5, false)]
    [InlineData("heavy", 100, 6, true)]
    [InlineData("heavy", 100, 7, true)]
    [InlineData("product", 100, 8, true)]
    public void Healthy_files_seldom_raise_the_alarm(string model, int scenarios, int paths, bool antithetic)
    {
        const int Files = 1000;
        const double Expected = Files * 5e-4;
        var random = new Random(2);
        var alarms = Enumerable.Range(0, Files).Count(_ => Alarms(model, scenarios, paths, antithetic, shared: false, random));
        Assert.InRange(alarms, 0, Expected + (4 * Math.Sqrt(Expected)));
    }

    [Theory]
    [InlineData(0, true)]
    [InlineData(1, false)]
    public void The_reader_passes_the_verdict_on(int seedsPerScenario, bool shares)
    {
        var rows = from j in Enumerable.Range(0, 50)
                   let random = new Random(j * seedsPerScenario)
                   from path in Enumerable.Range(0, 8)
                   select $"{j},{j + random.Next(1000)}\n";
        Assert.Equal(shares, Reading.Read("scenario,value\n" + string.Concat(rows)).SharedPaths is not null);
    }

    private static bool Alarms(string model, int scenarios, int paths, bool antithetic, bool shared, Random random)
    {
        var inner = new double[paths];
        var means = new double[scenarios];
        double[][] quarters = [.. Enumerable.Range(0, 4).Select(_ => new double[scenarios])];
        for (var j = 0; j < scenarios; j++)
        {
            var outer = Normal.Sample(random, 0, 1);
            for (var k = 0; k < paths; k++)
            {
                if (j == 0 || !shared)
                    inner[k] = antithetic && k % 2 == 1 ? -inner[k - 1] : Normal.Sample(random, 0, 1);
                quarters[k % 4][j] += Models[model](outer, inner[k]);
            }

            means[j] = quarters.Sum(sums => sums[j]) / paths;
        }

        return SharedNoise.IsEvident(means, quarters, paths);
    }
}
