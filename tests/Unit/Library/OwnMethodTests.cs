using MathNet.Numerics.Distributions;
using Mlmc;
using Unit.Estimation;
using Unit.Jobs;
using Unit.Tables;
using static Unit.Estimation.Toy;

namespace Unit.Library;

/// <summary>A method from outside the library gets threads, jobs and studies.</summary>
public sealed class OwnMethodTests : Scratch
{
    private const int Scenarios = 4000, Paths = 16;

    private static readonly Target Above = Target.Exceedance(1);

    /// <summary>What plain nesting estimates: the inner means have the variance 1 + 1 / paths.</summary>
    private static readonly double Smoothed = Normal.CDF(0, Math.Sqrt(1 + (1.0 / Paths)), -1);

    internal static RunOptions Plain { get; } = new() { OwnMethod = new Given("plain", InTwoRounds) };

    [Fact]
    public void It_gives_its_own_figure_with_the_same_bits_on_any_threads()
    {
        var result = Gaussian.Estimate(Above, null, 1, Plain with { Threads = 1, Tau = 2 });
        Assert.Equal(result, Gaussian.Estimate(Above, null, 1, Plain with { Threads = 3, Tau = 2 }));
        Assert.Equal(Smoothed, result.Value, 4 * result.StandardError.Value);
        Assert.Equal(result.Value + (1.96 * result.StandardError.Value), result.High, 1e-12);
        Assert.Equal(
            (Method.Own, Scenarios * Paths, Scenarios * (Paths + 4.0)), (result.Plan.Method, result.InnerSamples, result.Cost));
        Assert.Equal(result.Value, result.Samples.Average(one => one.Mean > 1 ? 1.0 : 0));
    }

    [Fact]
    public void Other_targets_and_the_report_come_from_its_samples_with_no_interval()
    {
        var result = Gaussian.Estimate(Above, Goal.Rmse(1e-4), 1, Plain);
        var median = result.Read(Target.ValueAtRisk(0.5));
        Assert.Equal((result.Samples.Select(one => one.Mean).Order().ElementAt((Scenarios / 2) - 1), double.PositiveInfinity),
            (median.Value, median.High));
        Assert.Equal(result.Samples.Average(one => one.Mean), result.Mean.Value, 1e-12);
        Assert.Equal(["goal-missed"], result.Codes());
        Assert.Contains("The method &#39;plain&#39; gave the figures.", File.ReadAllText(Report.Of(result).WriteTo(Dir)));
    }

    [Fact]
    public void A_job_resumes_it_and_knows_it_by_its_name()
    {
        var (whole, saved) = (Gaussian.Estimate(Above, null, 1, Plain), Plain with { Job = Dir });
        var done = Interrupt(
            saved, progress => progress.Done >= Scenarios * Paths / 2, options => Gaussian.Estimate(Above, null, 1, options));
        var resumed = Gaussian.Estimate(Above, null, 1, saved);
        Assert.Equal((whole, done), (resumed, resumed.ResumedInnerSamples));
        var again = Gaussian.Estimate(Above, null, 1, saved);
        Assert.Equal((whole, whole.InnerSamples), (again, again.ResumedInnerSamples));
        Assert.Equal(whole.Samples, Job.Open(Dir).Merge().Samples);
        var refusal = Assert.Throws<InvalidInputException>(() => Gaussian.Estimate(Above, null, 1, new() { Job = Dir }));
        Assert.Contains("own method '[plain]'", refusal.Message);
    }

    [Fact]
    public void A_study_replicates_it_on_independent_streams()
    {
        StudyCase[] cases = [new("plain", Goal.Budget(Scenarios * Paths), new()) { OwnMethod = Plain.OwnMethod }];
        var study = Gaussian.Study([(Above, Smoothed)], cases, 50, 1, new() { Job = Dir });
        var error = Math.Sqrt(Smoothed * (1 - Smoothed) / Scenarios);
        Assert.Equal(error, study.Rows[0].Scores[0].Rmse, 4 * error / Math.Sqrt(2 * 50));
        Assert.Equal(study, Gaussian.Study([(Above, Smoothed)], cases, 50, 1));
        Assert.Equal(study, Gaussian.Study([(Above, Smoothed)], cases, 50, 1, new() { Job = Dir }));
        Assert.Contains("plain", Report.Of(study).ToString());
    }

    [Fact]
    public void It_gets_all_the_targets_at_once()
    {
        var result = Gaussian.Estimate([Above, Target.Exceedance(0).WithGoal(Goal.Rmse(0.01))], Goal.Rmse(0.01), 1, Plain);
        Assert.Equal(Scenarios * Paths, result.InnerSamples);
        Assert.Equal(0.5, result.Estimates[1].Value, 4 * result.Estimates[1].StandardError.Value);
    }

    [Fact]
    public void It_may_end_with_a_plan_which_the_library_samples()
    {
        var plan = Plan.ByHand(16, [20_000, 5000]).ThrowIfFail();
        Given planner = new("planner", _ => Procedure.Draw(ScenarioRequest.New(100, 10)).Select(_ => Decision.Sample(plan)));
        var result = Gaussian.Estimate(Above, null, 1, new() { OwnMethod = planner, Tau = 3 });
        Assert.Equal(Gaussian.Sample(plan, [Above], 1).Estimates[0], result.Estimates[0]);
        Assert.Equal((plan.InnerSamples + 1000, result.InnerSamples + (3 * 25_100.0)), (result.InnerSamples, result.Cost));
    }

    [Fact]
    public void It_may_fall_back_on_the_built_in_method()
    {
        Given cautious = new("cautious", problem => InTwoRounds(problem).OrElse(_ => new BuiltInMethod().Run(problem)));
        Assert.Equal(Gaussian.Estimate(Var, null, 1), Gaussian.Estimate(Var, null, 1, new() { OwnMethod = cautious }));
        Assert.Equal("built-in", new BuiltInMethod().Name);
    }

    [Fact]
    public void What_it_cannot_do_is_refused()
    {
        static void Refused(string part, Action call) =>
            Assert.Contains(part, Assert.Throws<InvalidInputException>(call).Message);
        var (samples, own) = (Gaussian.Draw(ScenarioRequest.New(2, 1)), Gaussian.Estimate(Above, null, 1, Plain));
        Given silent = new("silent", _ => Decision.Conclude(samples));
        Refused("needs probabilities", () => Gaussian.Estimate(Var, null, 1, Plain));
        Refused("no estimate from the method 'silent'", () => Gaussian.Estimate(Var, null, 1, new() { OwnMethod = silent }));
        Refused("gave null", () => Gaussian.Estimate(Var, null, 1, new() { OwnMethod = new Given("lazy", _ => null) }));
        Refused("can't be refined", () => Gaussian.Refine(own, Goal.Rmse(1e-3)));
        Refused("can't be refined", () => Gaussian.Refine(Saved.ReadResult(own.ToJson()), Goal.Rmse(1e-3)));
        Refused("comparison", () => Gaussian.Compare([("same", Gaussian)], [Above], null, 1, Plain));
        Refused("samples '0'", () => Decision.Conclude([]));
        Refused("value 'NaN'", () => Decision.Conclude(samples, new OwnEstimate(Var, double.NaN, 1)));
        Refused("only describes", () => Gaussian.Sample(own.Plan, [Above]));
        Refused("method 'own'", () => Gaussian.Estimate(Var, null, 1, new() { Method = Method.Own }));
        Refused("scenario table", () => ScalarModel.OnTable(new ToyTable(500).Table, (_, _) => 0).Estimate(Var, null, 1, Plain));
        Refused("in a case", () => Gaussian.Study([(Above, 0)], StudyCase.Paper(Goal.Budget(1e4)), 2, 1, Plain));
    }

    private static Procedure<Decision> InTwoRounds(EstimationProblem problem) =>
        problem.Targets.Any(target => target.Kind != TargetKind.Exceedance)
            ? Procedure.Refuse<Decision>(new("method", "plain", "needs probabilities"))
            : from first in Procedure.Draw(ScenarioRequest.New(Scenarios, Paths / 2))
              from all in Procedure.Draw(ScenarioRequest.More(first, Paths / 2))
              select Decision.Conclude(
                  all,
                  from target in problem.Targets
                  let share = all.Average(one => one.Mean > target.At ? 1.0 : 0)
                  select new OwnEstimate(target, share, Math.Sqrt(share * (1 - share) / Scenarios)));

    private sealed record Given(string Name, Func<EstimationProblem, Procedure<Decision>> Start) : IMethod
    {
        public Procedure<Decision> Run(EstimationProblem problem) => Start(problem);
    }
}
