using System.Text;
using MathNet.Numerics.Distributions;
using Mlmc;
using Mlmc.Bench;
using static Mlmc.Target;

namespace Unit.Pinned;

/// <summary>What the first release gave, to the bit. With MLMC_PIN_TO set to a folder, it records instead.</summary>
public class PinnedResultsTests
{
    private static readonly Target[] Risk = [ValueAtRisk(0.995), ExpectedShortfall(0.995)];
    private static readonly RunOptions Random = new() { Inner = InnerSampling.Random }, Ml2r = new() { Method = Method.Ml2r };

    private static readonly string[] Commands =
    [
        "run life", "run life --inner random --rmse 1", "run life --es 0.995 --var 0.995 --rmse 0.5",
        "run life --exceed 252 --budget 5e5", "run life --budget 1e5", "run life --budget 2e4", "run life --budget 300",
        "run life --method ml2r --rmse 4", "run life --method mlmc --rmse 6 --differences standard",
        "run life --method nested --cdf 250 --rmse 5e-4 --planner cardano", "run life --var 0.7 --rmse 1",
        "run life --method ml2r --planner closed-form --budget 3e6 --tau 25",
        "run life --cdf 252.76 --var 0.995 --c1 0.025 --v1 0.01 --sigma2 0.005 --budget 1e7",
        "run life --c1 0.025 --v1 0.01 --sigma2 0.005 --rmse 5", "run life --method tail --budget 1.2e7 --inner random",
        "run gaussian --var 0.01 --cdf -2.5 --rmse 0.01", "run gaussian --exceed 5", "run gaussian --excess 2 --tau 100",
        "run gaussian --set factors=10 --rmse 0.005", "run gaussian --set inner-sd=0", "run gaussian --var 0.99 --var 0.01",
        "run gaussian --set inner-sd=0 --method ml2r", "run gaussian --es 0.01", "run gaussian --exceed 50 --budget 1e6",
        "run gaussian --rmse 1e-10", "run gaussian --method tail --var 0.6", "run gaussian --method tail --rmse 1e-9",
        "run gaussian --method nested --inner sobol --budget 1e6 --es 0.9", "run gaussian --var 0.99 --var 0.999999",
        "run quadratic --rmse 0.004", "run put --inner random --rmse 0.02", "run put --method ml2r --rmse 0.03",
        "run annuity --rmse 0.1", "run annuity --excess 20 --method ml2r", "pilot life --budget 2e7",
        "pilot gaussian --cdf 2", "pilot gaussian --budget 100", "pilot annuity --es 0.95 --budget 3e5",
        "study gaussian --var 0.99 --budget 1e5 --replications 4",
    ];

    private static readonly Dictionary<string, Func<string>> Others = new()
    {
        ["trigger"] = () => Text(HardModels.Trigger(10).Model.Estimate(Risk, Goal.Rmse(0.02), 1, Random)),
        ["atom"] = () => Text(HardModels.Atom(0.001).Model.Estimate(Exceedance(2.5), Goal.Rmse(1e-4), 1, Random)),
        ["atom-ml2r"] = () => Text(HardModels.Atom(0.001).Model.Estimate(Exceedance(2.5), Goal.Rmse(2.5e-4), 1, Ml2r)),
        ["regions"] = () => Text(HardModels.Regions(3).Model.Estimate(Risk, Goal.Rmse(0.02), 2, Random)),
        ["shell"] = () => Text(HardModels.Shell(8).Model.Estimate(Risk, Goal.Rmse(0.02), 3)),
        ["cap-beside"] = () => Text(HardModels.Capped(2.8).Model.Estimate(Risk, Goal.Rmse(0.01), 1, Random)),
        ["cap"] = () => Text(HardModels.Capped(2.4).Model.Estimate(Risk, Goal.Rmse(0.05), 1, Random)),
        ["jumps"] = () => Text(HardModels.Jumps(0.01, 20).Model.Estimate(Risk, Goal.Rmse(0.03), 1, Random)),
        ["digital"] = () => Text(Estimation.Toy.Of((x, z) => Real.Where((0.5 * x) + z > 2, 1, 0))
            .Estimate(Risk, Goal.Rmse(0.01), 1)),
        ["expectation"] = () => Text(Estimation.Toy.Gaussian.Estimate([Expectation(Math.Exp), .. Risk], Goal.Rmse(0.004), 1)),
        ["scalar"] = () => Text(ScalarModel.Create(draw => -Math.Log(draw.Uniform()), (x, draw) => x + draw.Normal())
            .Estimate(Risk, Goal.Rmse(0.03), 1)),
        ["scalar-random"] = () => Text(ScalarModel
            .Create(draw => Normal.Sample(draw.Random, 0, 1), (x, draw) => x + draw.Normal()).Estimate(Risk, Goal.Rmse(0.1), 1)),
        ["by-hand"] = () => Text(Estimation.Toy.Gaussian.Sample(Plan.ByHand(3, [90_000, 500, 77]).ThrowIfFail(), Risk, 1)),
        ["again"] = () => Text(Estimation.Toy.Gaussian.Sample(Estimation.Toy.Gaussian.Estimate(Risk, null, 1).Plan, Risk, 2)),
        ["worker"] = () => Text(WorkerModel.Create(FakeWorker.Command()).Estimate(Risk, Goal.Rmse(0.03), 1)),
        ["worker-own"] = () => Text(WorkerModel.Create(FakeWorker.Command("--outer-dimension 0"))
            .Estimate(ValueAtRisk(0.9), Goal.Budget(2e5), 1)),
        ["file"] = () => Outcome.Estimate(File(3000, 8), "--var 0.9 --es 0.9 --exceed 1 --rmse 0.01").Bits,
        ["large-file"] = () => Outcome.Estimate(File(70_000, 4), "--var 0.99 --excess 1").Bits,
    };

    public static TheoryData<string> Names => [.. Commands, .. Others.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void The_result_is_that_of_the_first_release(string name)
    {
        var found = Others.TryGetValue(name, out var run) ? run()
            : Outcome.Of($"{name} --seed 1 --json", []) is var outcome && outcome.Code == 0 ? outcome.Bits
            : outcome.Error;
        var file = $"{name.Replace(" --", "_").Replace(' ', '_')}.txt";
        if (Environment.GetEnvironmentVariable("MLMC_PIN_TO") is { } folder)
            System.IO.File.WriteAllText(Path.Combine(folder, file), found);
        else
            Assert.Equal(System.IO.File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "Fixtures", "Pinned", file)), found);
    }

    private static string Text(Result result) => string.Join('\n',
    [
        $"{result.Plan} {result.Plan.Epsilon} {result.Reason} {result.InnerSamples} {result.Cost} {result.HiddenProbability}",
        .. result.Estimates.Select(one => $"{one.Value} {one.StandardError} {one.BiasAllowance} {one.Low} {one.High}"),
        .. result.LevelMeans.Select(level => $"{level}"),
        .. result.Warnings.Select(warning => $"{warning}"),
    ]);

    private static string File(int scenarios, int paths)
    {
        var (text, random) = (new StringBuilder("scenario,path,value\n"), new Random(1));
        for (var scenario = 0; scenario < scenarios; scenario++)
        {
            var loss = Normal.Sample(random, 0, 1);
            for (var path = 0; path < paths; path++)
                text.Append(scenario).Append(',').Append(path).Append(',').Append(Normal.Sample(random, loss, 1)).Append('\n');
        }

        return text.ToString();
    }
}
