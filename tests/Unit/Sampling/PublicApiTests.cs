using Mlmc;

namespace Unit.Sampling;

/// <summary>The library as a program with only <c>using Mlmc;</c> meets it, mistakes included.</summary>
public class PublicApiTests
{
    private static readonly Model Gaussian = BuiltInModel.Create("gaussian").Model;
    private static readonly Target Below = Target.Cdf(1);
    private static readonly Constants Paper = new(0.025, 0.01, 0.005);
    private static readonly Goal Small = Goal.Budget(2e4);

    [Fact]
    public void Each_of_the_papers_steps_can_be_taken_alone()
    {
        var constants = Gaussian.Pilot(Below, Small, 1).Constants with { Growth = 2 };
        foreach (var plan in new[] { Plan.For(constants, Small).ThrowIfFail(), Plan.ByHand(4, [2000, 500]).ThrowIfFail() })
        {
            var result = Gaussian.Sample(plan, [Below], 2);
            Assert.Equal(plan, result.Plan);
            Assert.Equal(plan.R, result.LevelMeans.Length);
        }
    }

    [Fact]
    public void A_planners_refusal_is_thrown_as_bad_input() => Assert.StartsWith(
        "rmse '-1'", Assert.Throws<InvalidInputException>(() => Plan.For(Paper, Goal.Rmse(-1)).ThrowIfFail()).Message);

    [Fact]
    public void A_choice_that_has_no_name_is_refused()
    {
        (string Setting, RunOptions Options)[] mistakes =
        [
            ("method", new() { Method = (Method)9 }),
            ("planner", new() { Planner = (Planner)9 }),
            ("differences", new() { Differences = (Differences)9 }),
            ("inner", new() { Inner = (InnerSampling)9 }),
        ];
        foreach (var (setting, options) in mistakes)
        {
            Action[] calls =
            [
                () => Gaussian.Estimate(Below, Small, 1, options),
                () => Plan.For(Paper, Small, options).ThrowIfFail(),
                () => Plan.ByHand(2, [10], options).ThrowIfFail(),
            ];
            Assert.All(calls, call => Assert.StartsWith(
                $"{setting} '9' is not allowed: it must be one of", Assert.Throws<InvalidInputException>(call).Message));
        }
    }

    [Fact]
    public void A_null_is_refused_by_the_name_of_its_parameter()
    {
        Assert.Throws<ArgumentNullException>("constants", () => Plan.For(null, Small));
        Assert.Throws<ArgumentNullException>("goal", () => Plan.For(Paper, null));
        Assert.Throws<ArgumentNullException>("scenarios", () => Plan.ByHand(2, null));
        Assert.Throws<ArgumentNullException>("targets", () => Gaussian.Estimate([Below, null]));
        Assert.Throws<ArgumentNullException>("references", () => Gaussian.Study(null, StudyCase.Paper(Small)));
        Assert.Throws<ArgumentNullException>("cases", () => Gaussian.Study([(Below, 0.8)], [null]));
        Assert.Throws<ArgumentNullException>("cases", () => Gaussian.Study([(Below, 0.8)], StudyCase.Paper(null)));
        Assert.Throws<ArgumentNullException>("files", () => ResultsFile.Estimate([null], [Below]));
    }

    [Fact]
    public void A_threshold_that_is_no_number_is_refused() =>
        Assert.Throws<InvalidInputException>(() => Gaussian.Estimate(Below, Small, 1).Cdf(double.NaN));

    [Fact]
    public void Findings_are_equal_by_value_and_print_for_people()
    {
        (Func<long, object> Find, string Opening)[] findings =
        [
            (seed => Gaussian.Estimate(Below, Small, seed), "P(L <= 1) = 0.8"),
            (seed => Gaussian.Pilot(Below, Small, seed), "c1 = "),
            (seed => Gaussian.Study([(Below, 0.8)], [new("mine", Small, new())], 2, seed), "mine, budget 20000: rmse "),
        ];
        foreach (var (find, opening) in findings)
        {
            var (one, again) = (find(1), find(1));
            Assert.Equal((one, one.GetHashCode()), (again, again.GetHashCode()));
            Assert.NotEqual(one, find(2));
            Assert.StartsWith(opening, one.ToString());
        }
    }
}
