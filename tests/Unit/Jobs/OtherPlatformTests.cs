using Mlmc;
using Mlmc.Storage;

namespace Unit.Jobs;

/// <summary>A job that was prepared where Math rounds otherwise, or where commands are split otherwise.</summary>
public sealed class OtherPlatformTests : Scratch
{
    private static readonly RunOptions Given = new() { Constants = new(2, 0.05, 0.03) };

    private static readonly Target[] Targets = [Target.Cdf(0.5)];

    [Theory]
    [InlineData("scalar")]
    [InlineData("cancelling")]
    [InlineData("traced")]
    [InlineData("lookup")]
    public void A_last_bit_of_Exp_is_the_same_model_and_a_millionth_is_another(string kind)
    {
        Model With(Func<double, double> exp) => kind switch
        {
            "scalar" => ScalarModel.Create(draw => exp(draw.Normal()), (x, draw) => x * exp(draw.Normal())),
            "cancelling" => ScalarModel.Create(draw => draw.Normal(), (x, draw) => x < 0 ? exp(x) - Math.Exp(x) : draw.Normal()),
            "lookup" => NestedModel.Create(draw => draw.Normal(), (x, draw) => Real.Lookup([exp(-1), exp(0)], x) * draw.Normal()),
            _ => NestedModel.Create(draw => draw.Normal(), (x, draw) => (exp(-0.25) * x) + (exp(0) * 3 * draw.Normal())),
        };
        var job = Job.Prepare(Dir, 3, With(Math.Exp), Targets, Goal.Budget(1e5), 1, Given);
        job.RunShard(0, With(x => Math.BitIncrement(Math.Exp(x))));
        Job.Open(Dir).RunShard(1, With(x => Math.BitDecrement(Math.Exp(x))));

        var other = Assert.Throws<InvalidInputException>(() => Job.Open(Dir).RunShard(2, With(x => Math.Exp(x + 1e-6))));
        Assert.Contains("model fingerprint", other.Message);

        var resumed = With(x => Math.BitIncrement(Math.Exp(x))).Estimate(Targets, Goal.Budget(1e5), 1, Given with { Job = Dir });
        Assert.True(resumed.ResumedInnerSamples > 0);
        Assert.Equal(With(Math.Exp).Estimate(Targets, Goal.Budget(1e5), 1, Given).Value, resumed.Value, 1e-12);
    }

    [Fact]
    public void The_same_probed_losses_on_another_table_are_another_model()
    {
        static ModelProbe Probe(double last) => ModelProbe.Of(ScalarModel.OnTable(
            ScenarioTable.Create(["a"], [.. Enumerable.Range(0, 999).Select(row => new double[] { row }), [last]]),
            (row, draw) => row[0] + draw.Normal()));
        Assert.True(Probe(1).Matches(Probe(1)));
        Assert.False(Probe(1).Matches(Probe(2)));
    }

    [Fact]
    public void A_job_merges_where_its_workers_command_has_no_meaning()
    {
        Succeed("prepare --var 0.9 --budget 5e4 --shards 1 --job", Dir, "--worker", FakeWorker.Command());
        RunShards(Dir, 0);
        var (home, expected) = (Job.Open(Dir).Home, Mlmc("merge --json", Dir).Bits);
        home.With(home.Manifest.Worker with { Command = @"C:\Users\O'Brien\engine.exe" });
        Assert.Equal(expected, Mlmc("merge --json", Dir).Bits);
    }
}
