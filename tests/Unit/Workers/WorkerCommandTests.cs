using System.Diagnostics;

namespace Unit.Workers;

/// <summary>The command with --worker, against real processes.</summary>
public sealed class WorkerCommandTests : IDisposable
{
    private const double Var99 = 2.3263478740;
    private const string Run = "run --var 0.99 --rmse 0.05";

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("mlmc-workers-");

    public void Dispose() => folder.Delete(recursive: true);

    [Theory]
    [InlineData("auto")]
    [InlineData("tail")]
    [InlineData("ml2r")]
    [InlineData("mlmc")]
    [InlineData("nested")]
    public void Every_method_finds_the_quantile_on_any_number_of_threads(string method)
    {
        var outcome = OnAnyThreads($"{Run} --method {method}");
        outcome.AssertNear(Var99, 3.5 * 0.05);
        Assert.Equal((method == "auto" ? "tail" : method, "fake"), (MethodOf(outcome), (string)outcome.Json["model"]));
    }

    [Fact]
    public void A_pilot_measures_the_variance_of_the_indicator()
    {
        var constants = OnAnyThreads("pilot --cdf 0 --budget 2e5").Json["constants"];
        Assert.Equal(0.25, (double)constants["sigma2"], 0.01);
    }

    [Fact]
    public void A_study_needs_a_reference()
    {
        const string Study = "study --var 0.99 --method ml2r,tail --rmse 0.1 --replications 2";
        Command(Study).AssertFails(2, "--reference");
        Assert.Equal(2, OnAnyThreads($"{Study} --reference 2.326347874").Json["rows"].AsArray().Count);
    }

    [Theory]
    [InlineData("run", "dies", "code 3")]
    [InlineData("run --method ml2r", "nan", "NaN")]
    [InlineData("pilot", "garbage", "Segmentation fault")]
    [InlineData("study --reference 2.5 --replications 2", "error", "no licence")]
    [InlineData("run --worker-timeout 0.2", "mute", "flush")]
    public void A_failing_worker_exits_with_1(string line, string mode, string cause)
    {
        Command(line, $"{mode} --pids \"{folder.FullName}\"").AssertFails(1, "The worker", cause);
        AssertNoSurvivors();
    }

    [Theory]
    [InlineData("run --inner sobol")]
    [InlineData("study --reference 2.5 --method tail-sobol")]
    public void Sobol_paths_are_refused(string line) => Command(line).AssertFails(2, "--inner 'sobol'", "worker");

    [Fact]
    public void A_worker_that_draws_its_own_scenarios_falls_back_from_the_tail_method()
    {
        var outcome = Command(Run, "gaussian --outer-dimension 0");
        outcome.AssertNear(Var99, 3.5 * 0.05);
        Assert.NotEqual("tail", MethodOf(outcome));
    }

    [Theory]
    [InlineData("nested", 0)]
    [InlineData("nested", 1)]
    [InlineData("ml2r", 0)]
    [InlineData("ml2r", 1)]
    public void An_odd_number_of_paths_has_the_bias_of_just_that_many(string method, int outerDimension)
    {
        const int Paths = 3, Scenarios = 10_000;
        long[] scenarios = method == "nested" ? [Scenarios] : [Scenarios, Scenarios];
        var options = new Mlmc.PlanOptions { Method = Enum.Parse<Mlmc.Method>(method, ignoreCase: true) };
        var plan = Mlmc.Plan.ByHand(Paths, scenarios, options).ThrowIfFail();
        var model = Mlmc.WorkerModel.Create(FakeWorker.Command($"gaussian --outer-dimension {outerDimension}"));
        var result = Mlmc.Runs.Sample(model, plan, [Mlmc.Target.Cdf(1)], seed: 1);

        static double Cdf(int paths) => MathNet.Numerics.Distributions.Normal.CDF(0, Math.Sqrt(1 + (1.0 / paths)), 1);
        var expected = method == "nested" ? Cdf(Paths) : (2 * Cdf(2 * Paths)) - Cdf(Paths);
        Assert.Equal(expected, result.Value, 5 * result.StandardError.Value);
    }

    [Jobs.UnixFact]
    public void An_interrupt_exits_with_130_and_leaves_no_worker()
    {
        var worker = FakeWorker.Command($"silent --pids \"{folder.FullName}\"");
        string[] words = ["dotnet", Path.Combine(AppContext.BaseDirectory, "mlmc.dll"), "run", "--worker", worker];

        // Tests that a script starts in the background would pass on an ignored SIGINT.
        words = OperatingSystem.IsLinux() ? ["--default-signal=INT", .. words] : words;
        using var mlmc = Process.Start(new ProcessStartInfo("env", words) { RedirectStandardError = true });
        try
        {
            Assert.True(SpinWait.SpinUntil(() => folder.GetFiles().Length > 0, Patience));
            Process.Start("sh", ["-c", $"kill -INT {mlmc.Id}"]).Dispose();
            Assert.True(mlmc.WaitForExit(Patience));
            Assert.Equal(130, mlmc.ExitCode);
            AssertNoSurvivors();
        }
        finally
        {
            mlmc.Kill(entireProcessTree: true);
        }
    }

    private static string MethodOf(Outcome outcome) => (string)outcome.Json["plan"]["method"];

    private static Outcome Command(string line, string mode = "gaussian") =>
        Outcome.Of($"{line} --seed 1 --json --worker", [FakeWorker.Command(mode)]);

    private static Outcome OnAnyThreads(string line)
    {
        static string Numbers(Outcome outcome) =>
            System.Text.RegularExpressions.Regex.Replace(outcome.Json.ToJsonString(), "\"seconds\":[^,}]*|--threads .", "");
        var (one, three) = (Command($"{line} --threads 1"), Command($"{line} --threads 3"));
        Assert.Equal(Numbers(one), Numbers(three));
        return one;
    }

    private void AssertNoSurvivors() =>
        Assert.True(SpinWait.SpinUntil(() => !folder.GetFiles().Any(FakeWorker.IsRunning), Patience));
}
