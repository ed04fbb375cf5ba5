using Mlmc;
using Mlmc.Tallies;
using Serilog;
using Serilog.Core;
using Serilog.Events;
using static Unit.Estimation.Toy;

namespace Unit.Sampling;

public class SamplerTests
{
    private const double LifeQuantile = 252.7587388149;

    private static readonly NestedModel Life = BuiltInModel.Create("life").Model;

    /// <summary>The references are from an independent simulation, to the digits given.</summary>
    [Theory]
    [InlineData(4, -1.056e-2, 5e-6)]
    [InlineData(10, -2.917e-3, 5e-7)]
    [InlineData(32, -8.06e-4, 5e-7)]
    [InlineData(128, -1.93e-4, 5e-7)]
    public void The_bias_of_life_is_as_measured_independently(long paths, double bias, double rounding)
    {
        var result = Life.Sample(Plan.ByHand(paths, [400_000]).OrThrow(), [Target.Cdf(LifeQuantile)], 1);
        Assert.Equal(bias, result.LevelMeans[0].Mean - 0.995, (4 * result.StandardError.Value) + rounding);
    }

    [Theory]
    [InlineData(Differences.Antithetic, new[] { 2.40e-3, 1.378e-3, 8.72e-4 }, 0.5)]
    [InlineData(Differences.Standard, new[] { 4.81e-3, 2.758e-3, 1.745e-3 }, 1)]
    public void The_level_variances_of_life_are_as_measured_independently(
        Differences differences, double[] variances, double size)
    {
        const int scenarios = 400_000;
        var plan = Plan.ByHand(8, [1000, scenarios, scenarios, scenarios], new() { Differences = differences }).OrThrow();
        foreach (var (level, variance) in Life.Sample(plan, [Target.Cdf(LifeQuantile)], 1).LevelMeans.Skip(1).Zip(variances))
        {
            // A difference is 0 or ± its size, so its square has a variance of about size² × its mean.
            Assert.Equal(variance, level.Variance.Value, 4 * size * Math.Sqrt(variance / scenarios));
        }
    }

    [Theory]
    [InlineData("--method ml2r --budget 6e6 --exceed 20")]
    [InlineData("--method mlmc --budget 2e5 --differences standard")]
    [InlineData("--method nested --budget 1e6 --inner sobol")]
    [InlineData("--method tail --rmse 1")]
    [InlineData("--method tail --budget 1.2e7 --inner random --exceed 250")]
    public void Any_number_of_threads_prints_the_same_bits(string flags)
    {
        string Printed(int threads)
        {
            var line = $"run life --var 0.995 --es 0.99 --seed 4 --json --threads {threads} {flags}";
            var json = Outcome.Of(line, []).Json.AsObject();
            json.Remove("seconds");
            return json.ToJsonString();
        }

        var one = Printed(1);
        Assert.Equal([one, one], new[] { Printed(2), Printed(7) });
    }

    [Fact]
    public void Chunks_count_past_two_to_the_thirty_two()
    {
        var plan = Plan.ByHand(1000, [10_000_000_001]).OrThrow();
        var chunking = new Chunking(new(plan, [Var]), new SourceTraits(1, false, 1 << 22));
        var (last, before) = (chunking[chunking.Count - 1], chunking[chunking.Count - 2]);
        Assert.Equal(
            (10_000_000_001, last.FirstScenario), (last.FirstScenario + last.Count, before.FirstScenario + before.Count));
        Assert.Equal(10_000_000_001_000, plan.InnerSamples);
    }

    [Fact]
    public void More_than_two_to_the_thirty_one_paths_are_all_drawn()
    {
        const long paths = 300_000_000;
        var result = Of((_, z) => z).Sample(Plan.ByHand(paths, [8]).OrThrow(), [Target.Expectation(x => x)], 1);
        Assert.Equal(2_400_000_000, result.InnerSamples);
        Assert.Equal(0, result.Value, 4 / Math.Sqrt(8.0 * paths));
    }

    [Fact]
    public void Progress_rises_to_the_whole_plan_and_the_logger_hears_of_it()
    {
        var (heard, log) = (new List<RunProgress>(), new Log());
        using var logger = new LoggerConfiguration().WriteTo.Sink(log).CreateLogger();
        RunOptions options = new() { Method = Method.Ml2r, Progress = new Watch(heard.Add), Logger = logger };
        var result = Gaussian.Estimate(Var, Goal.Rmse(0.03), 1, options);
        Assert.Equal(heard.OrderBy(progress => (progress.Stage, progress.Done)), heard);
        Assert.Equal(new(RunStage.Sampling, result.Plan.InnerSamples, result.Plan.InnerSamples), heard[^1]);
        Assert.Equal(result.InnerSamples, heard[^1].Done + heard.Last(progress => progress.Stage == RunStage.Pilot).Done);
        Assert.Contains(log, entry =>
            entry.Properties.GetValueOrDefault("InnerSamples") is ScalarValue { Value: long paths }
            && paths == result.InnerSamples);
    }

    [Theory]
    [InlineData(RunStage.Pilot)]
    [InlineData(RunStage.Sampling)]
    public void Cancelling_stops_a_run_that_would_take_days(RunStage stage)
    {
        using var stop = new CancellationTokenSource();
        var options = new RunOptions
        {
            Method = Method.Ml2r,
            Cancellation = stop.Token,
            Progress = new Watch(progress =>
            {
                if (progress.Stage == stage) stop.Cancel();
            }),
        };
        Assert.ThrowsAny<OperationCanceledException>(() => Gaussian.Estimate(Var, Goal.Budget(1e14), 1, options));
    }

    [Fact]
    public void A_fresh_seed_is_reported_and_repeats_the_run()
    {
        var first = Gaussian.Estimate(Var, Goal.Budget(1e4));
        Assert.Equal(first.Value, Gaussian.Estimate(Var, Goal.Budget(1e4), first.Seed).Value);
        Assert.NotEqual(first.Seed, Gaussian.Estimate(Var, Goal.Budget(1e4)).Seed);
    }

    [Fact]
    public void A_measured_tau_repeats_the_run()
    {
        var timed = Gaussian.Estimate(Var, Goal.Rmse(0.05), 1, new() { Method = Method.Ml2r, MeasureTau = true });
        var again = Gaussian.Estimate(Var, Goal.Rmse(0.05), 1, new() { Method = Method.Ml2r, Tau = timed.Plan.Tau });
        Assert.Equal((timed.Value, timed.Cost), (again.Value, again.Cost));
    }

    [Fact]
    public void A_tail_plan_can_be_sampled_again_but_only_by_a_model_of_its_shape()
    {
        var result = Gaussian.Estimate(Var, Goal.Rmse(0.02), 1);
        Assert.Equal(result.Value, Gaussian.Sample(result.Plan, [Var], 1).Value);
        Assert.Throws<InvalidInputException>(() => Mlmc.Bench.HardModels.Shell(2).Model.Sample(result.Plan, [Var], 1));
    }

    private sealed class Log : List<LogEvent>, ILogEventSink
    {
        public void Emit(LogEvent logEvent) => Add(logEvent);
    }
}
