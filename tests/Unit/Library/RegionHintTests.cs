using MathNet.Numerics.Distributions;
using Mlmc;
using Unit.Estimation;
using Unit.Jobs;

namespace Unit.Library;

/// <summary>Regions of large losses that the user knows of.</summary>
public sealed class RegionHintTests : Scratch
{
    private const double Centre = 2, Reach = 0.15, MeanLossOfBox = 0.001;

    private static readonly double InBox = Math.Pow(Normal.CDF(0, 1, Centre + Reach) - Normal.CDF(0, 1, Centre - Reach), 3);

    /// <summary>A further loss in a box that is too rare for plain scenarios, and too narrow for widened ones.</summary>
    private static readonly NestedModel Box = NestedModel.Create(
        draw => draw.Normal() + Real.Where(
            Enumerable.Range(0, 3).Select(_ => Real.Abs(draw.Normal() - Centre)).Aggregate(Real.Max) < Reach,
            MeanLossOfBox / InBox,
            0),
        (loss, draw) => loss + draw.Normal());

    /// <summary>The box adds 0.2 to the ES, which is ten goals.</summary>
    [Theory]
    [InlineData(Method.Tail)]
    [InlineData(Method.Proxy)]
    public void A_narrow_region_is_measured_when_it_is_named(Method method)
    {
        var exact = (((1 - InBox) * Normal.PDF(0, 1, Normal.InvCDF(0, 1, 0.995 / (1 - InBox)))) + MeanLossOfBox) / 0.005;
        RunOptions hinted = new() { Method = method, Regions = [[0, Centre, Centre, Centre]] };
        Box.Estimate(Toy.Es, Goal.Rmse(0.02), 1, hinted).Estimates[0].AssertNear(exact, 0.02);
        Assert.InRange(Box.Estimate(Toy.Es, Goal.Rmse(0.02), 1, hinted with { Regions = [] }).High, 0, exact);
    }

    [Fact]
    public void A_wrong_region_stays_in_the_proposal_and_biases_nothing()
    {
        var result = Toy.Gaussian.Estimate(Toy.Var, Goal.Rmse(0.01), 1, new() { Regions = [[-4]] });
        Assert.Contains(result.Plan.ScenarioProposal.Parts, part => part.Centre[0] == -4);
        result.Estimates[0].AssertNear(Toy.Quantile, 0.01);
    }

    [Fact]
    public void A_job_keeps_its_regions()
    {
        var whole = Succeed("run gaussian --var 0.99 --region 3 --region=-2.5 --seed 1 --json");
        Succeed("prepare gaussian --var 0.99 --region 3 --region=-2.5 --seed 1 --shards 1 --job", Dir);
        RunShards(Dir, 0);
        Assert.Equal(whole.Bits, Succeed("merge --json", Dir).Bits);
        Assert.Equal([[3.0], [-2.5]], Job.Open(Dir).Merge().State.Setup.Options.Regions);
        Mlmc("run gaussian --var 0.99 --job", Dir).AssertFails(2, "regions '3; -2.5', not 'none'");
    }

    [Theory]
    [InlineData("--region 1,2", "--region '1,2' must be 1 finite")]
    [InlineData("--region high", "--region 'high'")]
    [InlineData("--region 1 --method ml2r", "can't take a region")]
    [InlineData("--region 1 --es 0.1", "put a tail's target first")]
    [InlineData("--region 1 --budget 2000", "needs the tail method")]
    [InlineData("--method own", "nested, proxy.")]
    public void A_bad_region_is_refused(string flags, string message) => Mlmc($"run gaussian {flags}").AssertFails(2, message);
}
