using System.Diagnostics;
using System.Globalization;
using Mlmc;
using Mlmc.Requests;
using Mlmc.Workers;

namespace Unit.Workers;

/// <summary>These start real processes.</summary>
public sealed class WorkerSourceTests : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("mlmc-workers-");

    private string Log => Path.Combine(folder.FullName, "log");

    private FileInfo[] Started => folder.CreateSubdirectory("pids").GetFiles();

    public void Dispose() => folder.Delete(recursive: true);

    [Theory]
    [InlineData("gaussian")]
    [InlineData("untidy")]
    [InlineData("chatty")]
    public void Each_scenario_gets_its_own_means_and_the_worker_ends_by_itself(string mode)
    {
        var request = Request(scenarios: 5000);
        using (var source = Open($"{mode} --inner-sd 0 --max-paths 30000"))
        {
            Assert.Equal(("fake", 1, 30_000), (source.Name, source.OuterDimension, source.MaxPathsPerCall));
            Assert.Equal([.. request.Outer, .. request.Outer], source.Sample(request, default));
        }

        Assert.Equal("done", File.ReadAllText(Assert.Single(Started).FullName));
    }

    [Fact]
    public void A_worker_may_draw_the_scenarios_too()
    {
        using var source = Open("gaussian --outer-dimension 0");
        var means = source.Sample(Request(scenarios: 4000) with { Outer = [] }, default);
        Assert.InRange(means.Average(mean => mean * mean), 1.15, 1.35);
    }

    [Fact]
    public void Requests_and_means_are_the_same_for_any_number_of_threads()
    {
        var (several, one) = (Run(threads: 3), Run(threads: 1));
        Assert.Equal(one.Means, several.Means);
        Assert.Equal(one.Requests, several.Requests);
        Assert.Equal((10, 4), (one.Requests.Length, Started.Length));

        (double[] Means, string[] Requests) Run(int threads)
        {
            File.Delete(Log);
            using var source = Open($"gaussian --max-paths 80 --log log --company {threads}", threads);
            var means = source.Sample(Request(scenarios: 95) with { Threads = threads }, default);
            return (means, [.. File.ReadLines(Log).Order(StringComparer.Ordinal)]);
        }
    }

    [Fact]
    public void The_fingerprint_follows_the_words_and_not_their_spelling()
    {
        using WorkerSource plain = Open("gaussian a b"), respelled = Open("gaussian  \"a\" b"), other = Open("gaussian \"a b\"");
        Assert.Equal(plain.Fingerprint, respelled.Fingerprint);
        Assert.NotEqual(plain.Fingerprint, other.Fingerprint);
        Assert.EndsWith("name 'fake', outerDimension 1", plain.Fingerprint);
    }

    [Fact]
    public async Task Callers_beyond_the_threads_wait_for_a_free_worker()
    {
        using var source = Open("gaussian --company 2", threads: 2);
        var answers = await Task.WhenAll(Enumerable.Range(0, 5).Select(_ => Begin(source, default)));
        Assert.All(answers, means => Assert.Equal(answers[0], means));
        Assert.Equal(2, Started.Length);
    }

    [Theory]
    [InlineData("stillborn", "Expected a greeting, but it exited with code 4")]
    [InlineData("banner", "but got 'Loading tables...'")]
    [InlineData("dies", "but it exited with code 3")]
    [InlineData("unfinished", "code 5, after printing '{\"id\"' with no newline")]
    [InlineData("garbage", "but got 'Segmentation fault'")]
    [InlineData("error", "the error 'no licence'")]
    [InlineData("nan", "level 2, scenario 109, seed 100), but got '[NaN, ")]
    [InlineData("wrong-id", "but got '101'")]
    [InlineData("wrong-shape", "but got 9")]
    [InlineData("endless", "at most 67108864 bytes")]
    public void A_misbehaving_worker_is_explained_and_killed(string mode, string explanation)
    {
        Assert.Contains(explanation, Failure(mode, Request()));
        AssertNoSurvivors();
    }

    [Fact]
    public void A_late_greeting_says_to_flush() =>
        Assert.Matches("a greeting within 0.2 s.*flush its output", Failure("mute", Request(), TimeSpan.FromSeconds(0.2)));

    [Theory]
    [InlineData("silent", 10, "stayed silent. A worker must read its input a line at a time")]
    [InlineData("deaf", 200_000, "stayed silent. It has not read the request")]
    public void Silence_ends_at_the_timeout(string mode, int scenarios, string explanation)
    {
        // On a busy machine the greeting itself may miss a short timeout.
        var failures = new[] { 0.5, 2, 10 }.Select(seconds => Failure(mode, Request(scenarios), TimeSpan.FromSeconds(seconds)));
        Assert.Contains(explanation, failures.First(failure => !failure.Contains("a greeting")));
        AssertNoSurvivors();
    }

    [Fact]
    public void Workers_must_greet_alike() =>
        Assert.Contains("greet as the first did", Failure("fickle --max-paths 8 --company 2", Request() with { Threads = 2 }));

    [Fact]
    public void What_is_missing_is_named()
    {
        Assert.Contains("a program 'no-such-engine'", Refusal(WorkerModel.Create("no-such-engine -x")));
        Assert.Contains(Path.Combine(folder.FullName, "alm"), Refusal(WorkerModel.Create("./alm", null, folder.FullName)));
        Assert.Contains("no such directory", Refusal(WorkerModel.Create(FakeWorker.Command(), directory: Log)));

        static string Refusal(WorkerModel model) =>
            Assert.Throws<RunFailedException>(() => WorkerSource.Open(model, 1, (_, _) => 0, null, default)).Message;
    }

    [Fact]
    public void A_worker_that_ignores_the_end_of_its_input_is_killed()
    {
        Open("lingers").Dispose();
        AssertNoSurvivors();
    }

    [Fact]
    public void A_wrappers_children_die_with_it()
    {
        using var source = Open("wrapper");
        Assert.Throws<OperationCanceledException>(() => source.Sample(Request(), new(canceled: true)));
        AssertNoSurvivors();
    }

    [Fact]
    public void A_dead_wrappers_children_cause_no_hang()
    {
        Assert.Contains("exited with code 3", Failure("dying-wrapper", Request()));
        if (OperatingSystem.IsLinux())
            AssertNoSurvivors();
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task An_interrupt_cancels_even_if_it_killed_the_worker_first(bool workerDiesFirst)
    {
        using var interrupt = new CancellationTokenSource();
        using var source = Open("silent --log log");
        var sampling = Begin(source, interrupt.Token);
        Assert.True(SpinWait.SpinUntil(() => File.Exists(Log), Patience));
        if (workerDiesFirst)
        {
            using var worker = Process.GetProcessById(int.Parse(Assert.Single(Started).Name, CultureInfo.InvariantCulture));
            worker.Kill();
            Thread.Sleep(50);
        }

        interrupt.Cancel();
        await Assert.ThrowsAsync<OperationCanceledException>(() => sampling);
        AssertNoSurvivors();
    }

    private static InnerRequest Request(int scenarios = 10) =>
        new(new(1, 0, 2), 100, scenarios, [.. Enumerable.Range(0, scenarios).Select(row => Math.Sin(row))], 2, 8, 0, 1);

    private static Task<double[]> Begin(WorkerSource source, CancellationToken cancellation) =>
        Task.Factory.StartNew(
            () => source.Sample(Request(), cancellation), default, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    private WorkerSource Open(string mode, int threads = 2, TimeSpan? timeout = null)
    {
        folder.CreateSubdirectory("pids");
        var model = WorkerModel.Create(FakeWorker.Command($"{mode} --pids pids"), timeout ?? Patience, folder.FullName);
        return WorkerSource.Open(model, threads, (_, firstScenario) => (ulong)firstScenario, null, default);
    }

    private string Failure(string mode, InnerRequest request, TimeSpan? timeout = null) =>
        Assert.Throws<RunFailedException>(() =>
        {
            using var source = Open(mode, timeout: timeout);
            source.Sample(request, default);
        }).Message;

    private void AssertNoSurvivors() => Assert.True(SpinWait.SpinUntil(() => !Started.Any(FakeWorker.IsRunning), Patience));
}
